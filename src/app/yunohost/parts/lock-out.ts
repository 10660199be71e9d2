import { isIP } from "node:net";
import { booleanOf } from "../../../panel/types/boolean.js";
import { error, type Problem } from "../../../problems/problem.js";
import type { Change } from "../change.js";
import { type Context, itemsOf, partId } from "../part.js";
import { handEdits } from "../server/generated.js";
import { idOf, overlap, portsOf, type Rule, stateOf, tcp } from "../server/ports.js";
import { hasKey, isListening, sshd } from "../server/ssh.js";

export const SETTINGS_ID = "yunohost/settings";
export const FIREWALL_ID = "yunohost/firewall";
export const ADMINS_ID = partId("groups", "admins");

const WEB_PORTS = [80, 443];

/** The changes of global settings that would shut the admin out of SSH or the webadmin. */
export function checkAccess(context: Context, change: Change): Problem[] {
  return [...checkAllowList(change), ...checkPasswords(context, change), ...checkSshPort(context, change)];
}

/** The new members of `admins` must include someone who can log in. */
export function checkAdmins(context: Context, change: Change): Problem[] {
  const { server } = context;
  const members = change.list("members");
  const current = server.directory.groups.get("admins")?.members ?? [];
  const refuse = (message: string): Problem[] => [lockOut("members", message)];
  if (members.length === 0) return refuse("cannot be empty, as no one could then use sudo or the webadmin");
  const takesPasswords =
    booleanOf(coming(context, change, "ssh_password_authentication") ?? "") ?? sshd(server).takesPasswords;
  if (!takesPasswords && anyHasKey(context, current) && !anyHasKey(context, members)) {
    return refuse("would leave no admin with an SSH key, and sshd takes no passwords");
  }
  // A user that git creates with no password has one that nobody knows.
  const canLogIn = (name: string): boolean => {
    const id = partId("users", name);
    return current.includes(name) || !context.isDeclared(id) || context.keys(id).has("password");
  };
  if (members.some(canLogIn) || anyHasKey(context, members)) return [];
  return refuse(
    `would leave no admin who is known to have a password; keep ${current[0]} until a new admin is in place`,
  );
}

/** The entries that a change closes must leave SSH and the web open. */
export function checkClosing(context: Context, change: Change, before: readonly Rule[]): Problem[] {
  const moved = Number(coming(context, change, "ssh_port"));
  const ssh = Number.isInteger(moved) && moved > 0 ? [moved] : sshd(context.server).ports;
  const needed = [
    ...ssh.map((port) => [port, "SSH"] as const),
    ...WEB_PORTS.map((port) => [port, "the webadmin and the portal"] as const),
  ];
  return change.ids.flatMap((id) => {
    const ports = portsOf(id);
    if (ports === undefined || change.text(id) !== "closed") return [];
    const cut = needed.find(([port]) => overlap(ports, tcp(port)) && stateOf(before, tcp(port)) !== "closed");
    return cut ? lockOut(id, `cannot be closed: port ${cut[0]} is needed for ${cut[1]}`) : [];
  });
}

function checkAllowList(change: Change): Problem[] {
  const option = "webadmin_allowlist";
  if (!change.has(option, `${option}_enabled`) || change.value(`${option}_enabled`) !== true) return [];
  const entries = change.list(option);
  if (entries.length === 0) {
    const message = `needs an address in ${option}: an empty list shuts everyone out of the webadmin, and breaks nginx`;
    return [lockOut(change.has(option) ? option : `${option}_enabled`, message)];
  }
  return entries
    .filter((entry) => !isNetwork(entry))
    .map((entry) => lockOut(option, `"${entry}" is no IP address or network, such as 192.0.2.7 or 192.0.2.0/24`));
}

function checkPasswords(context: Context, change: Change): Problem[] {
  const option = "ssh_password_authentication";
  if (change.values.get(option) !== false) return [];
  const declared = !change.isDue && context.isDeclared(ADMINS_ID) ? context.keys(ADMINS_ID).get("members") : undefined;
  const admins = declared ? itemsOf(declared) : (context.server.directory.groups.get("admins")?.members ?? []);
  if (anyHasKey(context, admins)) return [];
  const how = `add one with: yunohost user ssh add-key ${admins[0] ?? "NAME"} KEY`;
  return [lockOut(option, `cannot be false while no admin has an SSH key; ${how}`)];
}

function checkSshPort(context: Context, change: Change): Problem[] {
  const option = "ssh_port";
  const port = Number(change.values.get(option));
  if (!change.has(option) || sshd(context.server).ports.includes(port)) return [];
  // That is refused by itself, and sshd may still listen where its file said before.
  if (handEdits(context.server, [option]).size > 0) return [];
  if (!(port >= 1 && port <= 65535)) return [lockOut(option, `must be from 1 to 65535, not ${port}`)];
  if (WEB_PORTS.includes(port) || isListening(context.server, port)) {
    return [lockOut(option, `another program listens on port ${port}, so sshd would not start`)];
  }
  const rules = context.isDeclared(FIREWALL_ID) ? [...context.keys(FIREWALL_ID)] : [];
  const closing = rules
    .flatMap(([id, state]) => (state === "closed" ? (portsOf(id) ?? []) : []))
    .find((ports) => overlap(ports, tcp(port)));
  return closing ? [lockOut(option, `${FIREWALL_ID}.yaml closes ${idOf(closing)}; make it open`)] : [];
}

/** A global setting that git is about to apply. */
function coming(context: Context, change: Change, option: string): string | undefined {
  return !change.isDue && context.isDeclared(SETTINGS_ID)
    ? itemsOf(context.keys(SETTINGS_ID).get(option))[0]
    : undefined;
}

function anyHasKey({ server }: Context, names: readonly string[]): boolean {
  return names.some((name) => hasKey(server, server.directory.users.get(name)));
}

function isNetwork(entry: string): boolean {
  const [, address = "", bits = "0"] = /^([^/%]+)(?:\/(\d+))?$/.exec(entry) ?? [];
  const version = isIP(address);
  return version !== 0 && Number(bits) <= (version === 4 ? 32 : 128);
}

function lockOut(option: string, message: string): Problem {
  return error("lock_out", message, { option });
}
