import type { Server } from "./server.js";

const OPERATIONS = "/var/log/yunohost/operations";
const OPERATIONS_IN_11 = "/var/log/yunohost/categories/operation";

/** An app's `install_time` is taken just after its log is named. */
const SLACK_SECONDS = 120;

/** What YunoHost recorded of an install. It is the only place that has the source. */
export interface InstallLog {
  /** As `yunohost log show` takes it. */
  readonly name: string;
  readonly source: string | undefined;
  readonly hasEnded: boolean;
}

/** The log of the install that made this app, unless it was cleaned away or the app came from a backup. */
export function installLog(server: Server, app: string): InstallLog | undefined {
  const installed = Number(server.appSettings(app).at("install_time").text);
  const suffix = `-app_install-${app.replace(/__\d+$/, "")}.yml`;
  const folder = server.has(OPERATIONS) ? OPERATIONS : OPERATIONS_IN_11;
  const file = server.list(folder, suffix).findLast((name) => {
    const delay = installed - secondsOf(name);
    return delay >= 0 && delay <= SLACK_SECONDS;
  });
  if (file === undefined) return undefined;
  const log = server.document(`${folder}/${file}`);
  if (!log.exists) return undefined;
  return { name: file.slice(0, -4), source: log.at("args").at("app").text, hasEnded: log.at("ended_at").exists };
}

/** A log's name starts with its time in UTC. */
function secondsOf(name: string): number {
  return Date.parse(name.replace(/^(\d{4})(\d\d)(\d\d)-(\d\d)(\d\d)(\d\d)-.*/, "$1-$2-$3T$4:$5:$6Z")) / 1000;
}
