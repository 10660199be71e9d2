import { homedir, hostname } from "node:os";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { Refusal, refuse } from "../problems/refusal.js";
import { readConfigFile } from "./file.js";
import { COMMAND, COUNT, DURATION, FLAG, type Kind, matching, parsedBy, TEXT } from "./kinds.js";
import type { HostConfig } from "./model.js";
import { keyFiles, readGit, readHttp, readNotify } from "./sections.js";
import { Table } from "./table.js";

export interface ConfigFlags {
  readonly dir?: string | undefined;
  readonly appsDir?: string | undefined;
  readonly stateDir?: string | undefined;
  readonly config?: string | undefined;
  readonly host?: string | undefined;
}

export const DEFAULT_CONFIG = "/etc/panelsync/config.toml";
/** Where systemd keeps the service's credentials, for a command that is run by hand beside it. */
const SERVICE_CREDENTIALS = "/run/credentials/panelsync.service";

/** A flag beats a `PANELSYNC_*` variable, which beats the config file. Refuses with every mistake in the file. */
export function loadConfig(flags: ConfigFlags, env: NodeJS.ProcessEnv = process.env): HostConfig {
  const named = givenPath(flags.config, env.PANELSYNC_CONFIG, "--config");
  const file = named ?? DEFAULT_CONFIG;
  const document = readConfigFile(file);
  if (named && !document) refuse("config_missing", "the config file does not exist", { file });

  const source = document ?? { problems: [], locate: () => ({}) };
  const config = Table.read(document?.data, source, (table) => readRoot(table, file, flags, env));
  const [first, ...more] = source.problems.sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
  if (first) throw new Refusal(first, ...more);
  return { file: document && file, ...config };
}

function readRoot(table: Table, file: string, flags: ConfigFlags, env: NodeJS.ProcessEnv): Omit<HostConfig, "file"> {
  const path = pathKind(dirname(file), env);
  const own = {
    dir: table.optional("dir", path),
    appsDir: table.optional("apps_dir", path),
    stateDir: table.optional("state_dir", path),
    host: table.optional("host", TEXT),
    git: table.optionalTable("git", (git) => readGit(git, path)),
  };
  if (own.dir && own.git) table.complain("dir", "cannot be set together with [git]; keep one of the two");
  const dir = givenPath(flags.dir, env.PANELSYNC_DIR, "--dir");
  const stateDir = givenPath(flags.stateDir, env.PANELSYNC_STATE_DIR, "--state-dir") ?? own.stateDir ?? stateHome(env);
  const http = table.table("http", (section) => readHttp(section, path));
  const notify = table.tables("notify", (section) => readNotify(section, path)).flatMap((notifier) => notifier ?? []);
  const secrets = table.table("secrets", (section) => ({
    dirs: [section.optional("dir", path), env.CREDENTIALS_DIRECTORY].flatMap((folder) => folder || []),
    ageKey: section.optional("age_key", path),
  }));
  const schedule = matching('a cron line such as "0 7 * * *"', /^\s*(?:@[a-z]+|\S+(?:\s+\S+){4,5})\s*$/);
  return {
    dir: dir ?? own.dir,
    git: dir ? undefined : own.git,
    appsDir: givenPath(flags.appsDir, env.PANELSYNC_APPS_DIR, "--apps-dir") ?? own.appsDir ?? "/etc/yunohost/apps",
    stateDir,
    host: checkHost(flags.host ?? (env.PANELSYNC_HOST || own.host || hostname())),
    repoPanels: table.optional("repo_panels", FLAG) ?? false,
    committedOnly: table.optional("committed_only", FLAG) ?? false,
    reportOnly: table.optional("report_only", FLAG) ?? false,
    drift: table.table("drift", (drift) => ({
      interval: drift.optional("interval", DURATION) ?? 300_000,
      schedule: drift.optional("schedule", schedule),
      reportDir: drift.optional("report_dir", path) ?? join(stateDir, "reports"),
      keepReports: drift.optional("keep_reports", COUNT) ?? 30,
    })),
    services: table.table("services", (services) => ({ reload: services.optional("reload", COMMAND) })),
    scripts: table.table("scripts", (scripts) => ({ timeout: scripts.optional("timeout", DURATION) ?? 300_000 })),
    secrets: { ...secrets, ownKeys: [file, ...keyFiles({ git: own.git, http, notify, secrets }).values()] },
    http,
    notify,
  };
}

/** An empty variable counts as unset. An empty flag is most often a shell variable that was never set. */
function givenPath(flag: string | undefined, variable: string | undefined, name: string): string | undefined {
  if (flag === "") refuse("usage", `${name} is empty; give it a path`);
  const given = flag ?? variable;
  return given ? resolve(given) : undefined;
}

function pathKind(folder: string, env: NodeJS.ProcessEnv): Kind<string> {
  return parsedBy("a path, in which only $CREDENTIALS_DIRECTORY is expanded, and no ~", (text) => {
    const [variable] = /^\$(?:CREDENTIALS_DIRECTORY|\{CREDENTIALS_DIRECTORY\})(?=\/|$)/.exec(text) ?? [];
    if (variable) return join(env.CREDENTIALS_DIRECTORY || SERVICE_CREDENTIALS, text.slice(variable.length));
    return /^[^~$\0][^\0]*$/.test(text) ? resolve(folder, text) : undefined;
  });
}

function stateHome(env: NodeJS.ProcessEnv): string {
  if (process.getuid?.() === 0) return "/var/lib/panelsync";
  const xdg = env.XDG_STATE_HOME;
  return join(xdg && isAbsolute(xdg) ? xdg : join(env.HOME || homedir(), ".local/state"), "panelsync");
}

/** The name becomes a folder in the repo and part of a git identity. */
function checkHost(host: string): string {
  if (/^\w[\w.-]{0,252}$/.test(host)) return host;
  const rule = 'use letters, digits, ".", "-" and "_", with --host or host in the config';
  refuse("invalid_host", `${JSON.stringify(host)} cannot be a host's name; ${rule}`);
}
