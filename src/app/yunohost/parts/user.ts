import { randomBytes } from "node:crypto";
import type { Panel, Value } from "../../../panel/model.js";
import { error, type Problem } from "../../../problems/problem.js";
import { DATABASE } from "../../../system/ldap.js";
import type { Change } from "../change.js";
import { existsOption, ownPanel } from "../panels.js";
import { type Context, EXISTS, type Kind, partId } from "../part.js";
import { yunohost } from "../server/cli.js";
import type { Server } from "../server/server.js";
import { ADDRESS, checkAddresses, domainOf, FORWARD, missingDomains, RESERVED } from "./addresses.js";
import { badName, needs } from "./references.js";

const OPTIONS = {
  ...existsOption("user"),
  fullname: {
    ask: "Full name",
    optional: false,
    pattern: { regexp: String.raw`[^\W_](?:[^\W_]|[,.'-]| (?! ))*$`, error: "use letters, digits and , . ' -" },
  },
  mail: { ask: "Email address", optional: false, pattern: ADDRESS },
  aliases: { ask: "Other addresses of the mailbox", type: "tags", pattern: ADDRESS },
  forwards: { ask: "Addresses that get a copy of each email", type: "tags", pattern: FORWARD },
  quota: {
    ask: "Size limit of the mailbox",
    help: "Such as 500M or 2G. 0 is no limit.",
    optional: false,
    pattern: { regexp: String.raw`(?:\d+[bkMGT]|0)$`, error: "write a size such as 500M or 2G, or 0" },
  },
  password: { ask: "First password", help: "It is used only to create the user.", type: "password" },
};

export const users: Kind = {
  names: ({ server }) => [...server.directory.users.keys()],
  refuse(context, name) {
    const refusal = needs(context, "users");
    if (refusal) return refusal;
    const { users, groups } = context.server.directory;
    if (!users.has(name)) {
      if (!/^[a-z0-9_][a-z0-9_.]*$/.test(name)) return badName("a user's name may hold only a-z, 0-9, _ and .");
      if (RESERVED.includes(name)) return badName(`YunoHost keeps the name ${name} for itself`);
      if (context.server.hasSystemAccount("passwd", name))
        return badName(`the system has a user called ${name}; choose another name`);
      // YunoHost would delete that group, and give its name, and so its rights, to the user's own.
      if (context.server.hasSystemAccount("group", name))
        return badName(`the system has a group called ${name}; choose another name`);
      if (groups.has(name)) return badName(`a group is called ${name}, so no user can be`);
    }
    return groups.get("admins")?.members.includes(name) ? needs(context, "admins", `${name} is an admin`) : undefined;
  },
  after: (context, name) => missingDomains(context, context.keys(partId("users", name))),
  panelFor,
  open: (context, name) => ({
    panel: panelFor(name),
    watched: [DATABASE],
    initial: ["password"],
    read() {
      const user = context.server.directory.users.get(name);
      return new Map<string, Value>([[EXISTS, user !== undefined], ...Object.entries(user ?? {})]);
    },
    check: (change) => check(context, name, change),
    async write(change) {
      if (change.has(EXISTS) && !context.server.directory.users.has(name)) await create(context.server, name, change);
      await update(context.server, name, change);
    },
  }),
};

function panelFor(name: string): Panel {
  return ownPanel(`User ${name}`, { user: OPTIONS });
}

function check(context: Context, name: string, change: Change): Problem[] {
  const user = context.server.directory.users.get(name);
  const { added } = change.difference("aliases", user?.aliases ?? []);
  const mail = change.text("mail") || `${name}@${context.server.mainDomain}`;
  const problems = [
    ...checkAddresses(context, change, "mail", name, mail === user?.mail ? [] : [mail]),
    ...checkAddresses(context, change, "aliases", name, added),
  ];
  if (change.has("aliases") && change.list("aliases").includes(mail)) {
    problems.push(
      error("invalid_value", `${mail} is the user's own address, so it is no alias`, { option: "aliases" }),
    );
  }
  if (user === undefined && !change.has("fullname")) {
    problems.push(error("missing_value", `is needed to create the user ${name}`, { option: "fullname" }));
  }
  return problems;
}

async function create(server: Server, name: string, change: Change): Promise<void> {
  const domain = domainOf(change.text("mail")) || server.mainDomain;
  // The prefix meets the strictest of YunoHost's rules for passwords.
  const password = change.text("password") || `Aa1-${randomBytes(24).toString("base64url")}`;
  const args = [`--fullname=${change.text("fullname")}`, `--domain=${domain}`, `--password=${password}`];
  await yunohost(server, ["user", "create", name, ...args], { secret: true });
  if (!change.has("password")) {
    change.voice?.say(`${name} cannot log in yet; set a password with: yunohost user update ${name} --change-password`);
  }
}

async function update(server: Server, name: string, change: Change): Promise<void> {
  const send = async (args: readonly string[]): Promise<void> => {
    // With no shell named, YunoHost puts /bin/bash back.
    const shell = `--loginShell=${server.directory.users.get(name)?.shell}`;
    if (args.length > 0) await yunohost(server, ["user", "update", name, shell, ...args], { secret: change.hasSecret });
  };
  const before = server.directory.users.get(name);
  if (before === undefined) return;
  const flags = [
    ["fullname", "--fullname"],
    ["mail", "--mail"],
    ["quota", "--mailbox-quota"],
  ] as const;
  await send(
    flags.flatMap(([id, flag]) =>
      change.has(id) && change.text(id) !== before[id] ? `${flag}=${change.text(id)}` : [],
    ),
  );

  // A new address changes the aliases, and the old one is free to be an alias only now.
  const user = server.directory.users.get(name) ?? before;
  const lists = [
    ["aliases", "mailalias"],
    ["forwards", "mailforward"],
  ] as const;
  // A command that also removes a forward drops those that it adds.
  for (const [verb, side] of [
    ["add", "added"],
    ["remove", "removed"],
  ] as const) {
    await send(
      lists.flatMap(([id, flag]) => {
        const addresses = change.difference(id, user[id])[side];
        return addresses.length > 0 ? [`--${verb}-${flag}`, ...addresses] : [];
      }),
    );
  }
}
