import { refuse } from "../../../problems/refusal.js";

export interface User {
  readonly fullname: string;
  readonly mail: string;
  readonly aliases: readonly string[];
  readonly forwards: readonly string[];
  readonly quota: string;
  readonly shell: string;
  readonly home: string;
}

export interface Group {
  readonly members: readonly string[];
  readonly aliases: readonly string[];
}

/** The attributes of one entry, by their names in lower case. */
export type Entry = ReadonlyMap<string, readonly string[]>;

/** What YunoHost keeps in LDAP and in no file. */
export interface Directory {
  readonly domains: ReadonlySet<string>;
  readonly users: ReadonlyMap<string, User>;
  /** With `all_users`, `visitors` and each user's own group. */
  readonly groups: ReadonlyMap<string, Group>;
  readonly passwordlessSudo: boolean;
  /** By `app.name`. Only before YunoHost 12.1 are these the truth. */
  readonly permissions: ReadonlyMap<string, Entry>;
}

export function parseDirectory(ldif: string): Directory {
  const entries = parseLdif(ldif);
  const under = <T>(unit: string, make: (entry: Entry, name: string) => T): Map<string, T> =>
    new Map(
      entries.flatMap((entry) => {
        const [, name, parent] = /^[^=]+=([^,]+),ou=([^,]+),dc=/.exec(first(entry, "dn")) ?? [];
        return name !== undefined && parent === unit ? [[name, make(entry, name)]] : [];
      }),
    );
  const domains = new Set(under("domains", () => true).keys());
  // Taken at its word, an empty answer would have everything created again.
  if (domains.size === 0) refuse("ldap_failed", "YunoHost's directory lists no domain; is slapd being set up again?");
  return {
    domains,
    users: under("users", userOf),
    groups: under("groups", (entry) => ({ members: namesIn(entry, "member"), aliases: all(entry, "mail") })),
    passwordlessSudo:
      under("sudo", (entry) => all(entry, "sudooption").includes("!authenticate")).get("admins") === true,
    permissions: under("permission", (entry) => entry),
  };
}

export function first(entry: Entry, attribute: string): string {
  return entry.get(attribute)?.[0] ?? "";
}

/** The users or groups that an attribute lists by their distinguished names. */
export function namesIn(entry: Entry, attribute: string): string[] {
  return all(entry, attribute).flatMap((dn) => /^[^=]+=([^,]+)/.exec(dn)?.[1] ?? []);
}

function all(entry: Entry, attribute: string): readonly string[] {
  return entry.get(attribute) ?? [];
}

function userOf(entry: Entry, name: string): User {
  const [mail = "", ...aliases] = all(entry, "mail");
  return {
    fullname: first(entry, "cn"),
    mail,
    aliases,
    forwards: all(entry, "maildrop").filter((target) => target !== name),
    quota: first(entry, "mailuserquota") || "0",
    shell: first(entry, "loginshell") || "/bin/bash",
    home: first(entry, "homedirectory") || `/home/${name}`,
  };
}

function parseLdif(text: string): Entry[] {
  return text.split(/\n{2,}/).map((block) => {
    const entry = new Map<string, string[]>();
    for (const line of block.replaceAll("\n ", "").split("\n")) {
      const [, attribute, encoded, value = ""] = /^([\w-]+):(:?) ?(.*)$/s.exec(line) ?? [];
      if (attribute === undefined) continue;
      const values = entry.get(attribute.toLowerCase()) ?? [];
      values.push(encoded ? Buffer.from(value, "base64").toString() : value);
      entry.set(attribute.toLowerCase(), values);
    }
    return entry;
  });
}
