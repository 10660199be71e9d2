// sshd gives no shell to one who has the permission sftp and not ssh. Both permissions and their groups decide that.
import { error, type Problem } from "../../../problems/problem.js";
import type { Change } from "../change.js";
import { type Context, itemsOf, partId } from "../part.js";
import { readPermissions } from "../server/permissions.js";
import { ADMINS_ID } from "./lock-out.js";

const [SSH, SFTP] = [partId("apps", "ssh"), partId("apps", "sftp")];
const GROUPS = partId("groups", "");

/** By the id of a part: who is allowed, or who is a member, where that is not as it is now. */
type Lists = ReadonlyMap<string, readonly string[]>;

/** A change of the part `id` must leave an admin a shell. */
export function checkShell(context: Context, id: string, change: Change): Problem[] {
  const option = optionOf(id);
  if (!change.has(option)) return [];
  const next = new Map([...(change.isDue ? [] : declaredLists(context)), [id, change.list(option)]]);
  if (!hasShell(context, new Map()) || hasShell(context, next) || !matters(context, id, next)) return [];
  const why = "sshd gives no shell to one who has sftp and not ssh; allow admins in yunohost/apps/ssh.yaml";
  return [error("lock_out", `would leave no admin with a shell, as ${why}`, { option })];
}

/** The parts to apply before this one, so that an admin has a shell after every step. */
export function shellWaitsFor(context: Context, id: string): string[] {
  const declared = declaredLists(context);
  const pending = new Map([...declared].filter(([part]) => matters(context, part, declared)));
  if (!pending.has(id) || !hasShell(context, declared)) return [];
  const done = new Map<string, readonly string[]>();
  for (;;) {
    const step = [...pending].find((one) => hasShell(context, new Map([...done, one])));
    if (step === undefined || step[0] === id) return [...done.keys()];
    done.set(...step);
    pending.delete(step[0]);
  }
}

function hasShell(context: Context, next: Lists): boolean {
  const listOf = (id: string): readonly string[] => next.get(id) ?? liveList(context, id);
  // Each user has a group of that name, and so will one that git creates.
  const has = (service: string, user: string): boolean =>
    listOf(service).some((group) => group === user || listOf(GROUPS + group).includes(user));
  return listOf(ADMINS_ID).some((admin) => has(SSH, admin) || !has(SFTP, admin));
}

/** Whether a part's next list differs in a way that can give or take an admin's shell. */
function matters(context: Context, id: string, next: Lists): boolean {
  const [before, after = before] = [liveList(context, id), next.get(id)];
  const moved = [...before, ...after].filter((name) => before.includes(name) !== after.includes(name));
  const ever = (part: string): string[] => [...liveList(context, part), ...(next.get(part) ?? [])];
  if (moved.length === 0 || ever(SFTP).length === 0) return false;
  if (id === SSH || id === SFTP || id === ADMINS_ID) return true;
  const isAllowed = [SSH, SFTP].flatMap(ever).includes(id.slice(GROUPS.length));
  return isAllowed && moved.some((user) => ever(ADMINS_ID).includes(user));
}

/** Groups come first, as a permission may name one that is new. */
function declaredLists(context: Context): Lists {
  const declared = (id: string): [string, string[]][] => {
    const value = context.isDeclared(id) ? context.keys(id).get(optionOf(id)) : undefined;
    return value === undefined ? [] : [[id, itemsOf(value)]];
  };
  const services = [SSH, SFTP].flatMap(declared);
  const allowed = [...[SSH, SFTP].flatMap((id) => liveList(context, id)), ...services.flatMap(([, names]) => names)];
  return new Map([...[ADMINS_ID, ...allowed.map((name) => GROUPS + name)].flatMap(declared), ...services]);
}

function liveList({ server }: Context, id: string): readonly string[] {
  if (id.startsWith(GROUPS)) return server.directory.groups.get(id.slice(GROUPS.length))?.members ?? [];
  return readPermissions(server, id.slice(id.lastIndexOf("/") + 1)).get("main")?.allowed ?? [];
}

function optionOf(id: string): string {
  return id.startsWith(GROUPS) ? "members" : "permissions.main.allowed";
}
