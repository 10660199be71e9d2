import type { Panel, Value } from "../../../panel/model.js";
import { error, type Problem } from "../../../problems/problem.js";
import { DATABASE } from "../../../system/ldap.js";
import type { Change } from "../change.js";
import { existsOption, ownPanel } from "../panels.js";
import { type Context, EXISTS, itemsOf, type Kind, partId } from "../part.js";
import { yunohost } from "../server/cli.js";
import { readPermissions } from "../server/permissions.js";
import { ADDRESS, checkAddresses, domainOf, isReserved, missingDomains } from "./addresses.js";
import { checkAdmins } from "./lock-out.js";
import { badName, missing, needs, unknownNames } from "./references.js";
import { checkShell, shellWaitsFor } from "./shell.js";

const AUTOMATIC = ["all_users", "visitors"];

const OPTIONS = {
  ...existsOption("group"),
  members: { ask: "Users in the group", type: "tags" },
  aliases: { ask: "Email addresses that reach every member", type: "tags", pattern: ADDRESS },
};

export const groups: Kind = {
  names({ server: { directory } }) {
    return [...directory.groups.keys()].filter((name) => !AUTOMATIC.includes(name) && !directory.users.has(name));
  },
  refuse(context, name) {
    const refusal = needs(context, "groups");
    if (refusal) return refusal;
    const { server } = context;
    if (!server.directory.groups.has(name)) {
      if (!/^[a-z0-9_]+$/.test(name)) return badName("a group's name may hold only a-z, 0-9 and _");
      if (server.hasSystemAccount("group", name))
        return badName(`the system has a group called ${name}; choose another name`);
    }
    if (AUTOMATIC.includes(name)) return badName(`YunoHost decides who is in ${name}; remove this file`);
    if (server.directory.users.has(name)) return badName(`a user is called ${name}, so no group can be`);
    if (name === "admins") return needs(context, "admins", "its members can become root");
    const hasShell =
      !context.manage.has("admins") && readPermissions(server, "ssh").get("main")?.allowed.includes(name);
    return hasShell ? needs(context, "admins", "this group has the ssh permission") : undefined;
  },
  after(context, name) {
    const keys = context.keys(partId("groups", name));
    const needed = [...missing(context, "users", itemsOf(keys.get("members"))), ...missingDomains(context, keys)];
    return [...needed, ...shellWaitsFor(context, partId("groups", name))];
  },
  panelFor,
  open: (context, name) => ({
    panel: panelFor(name),
    watched: [DATABASE],
    read: () =>
      new Map<string, Value>([
        [EXISTS, context.server.directory.groups.has(name)],
        ...Object.entries(listsOf(context, name)),
      ]),
    check: (change) => check(context, name, change),
    write: (change) => write(context, name, change),
  }),
};

function panelFor(name: string): Panel {
  return ownPanel(`Group ${name}`, { group: OPTIONS });
}

function listsOf(context: Context, name: string): { members: string[]; aliases: string[] } {
  const { server } = context;
  const { members = [], aliases = [] } = server.directory.groups.get(name) ?? {};
  const declared = itemsOf(context.keys(partId("groups", name)).get("aliases"));
  // The admins' addresses at the main domain are YunoHost's own: they follow that domain, and cannot be removed.
  const isOurs = (address: string): boolean =>
    !isReserved(address) || domainOf(address) !== server.mainDomain || declared.includes(address);
  return { members: members.toSorted(), aliases: aliases.filter(isOurs).sort() };
}

function check(context: Context, name: string, change: Change): Problem[] {
  const { members, aliases } = listsOf(context, name);
  const problems = [
    ...unknownNames(context, change, "members", ["users"], change.difference("members", members).added),
    ...checkAddresses(context, change, "aliases", name, change.difference("aliases", aliases).added),
  ];
  if (change.has(EXISTS) && context.isDeclared(partId("users", name))) {
    problems.push(error("bad_name", `git also has a user called ${name}; give the group another name`));
  }
  const lockOuts = name === "admins" && change.has("members") ? checkAdmins(context, change) : [];
  return [...problems, ...(lockOuts.length > 0 ? lockOuts : checkShell(context, partId("groups", name), change))];
}

async function write(context: Context, name: string, change: Change): Promise<void> {
  const send = (verb: string, ...args: readonly string[]): Promise<string> =>
    yunohost(context.server, ["user", "group", verb, name, ...args], { secret: change.hasSecret });
  if (change.has(EXISTS) && !context.server.directory.groups.has(name)) await send("create");
  const lists = listsOf(context, name);
  for (const [id, suffix] of [
    ["members", ""],
    ["aliases", "-mailalias"],
  ] as const) {
    // Additions come first, so that the admins are never none.
    const { added, removed } = change.difference(id, lists[id]);
    if (added.length > 0) await send(`add${suffix}`, ...added);
    if (removed.length > 0) await send(`remove${suffix}`, ...removed);
  }
}
