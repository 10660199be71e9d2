// The one search of YunoHost's directory. It is anonymous, so it cannot see passwords.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { Problem } from "../problems/problem.js";
import { attempt, errno, refuse } from "../problems/refusal.js";
import { programIn, readFile } from "./files.js";
import { join } from "./join.js";
import { isRunning } from "./proc.js";

/** The file that slapd writes to, whichever entry changes. */
export const DATABASE = "/var/lib/ldap/data.mdb";
const PID_FILE = "/run/slapd/slapd.pid";
/** Hashing a larger database takes longer than a search. */
const HASHED_BYTES = 4 * 1024 * 1024;

const CLASSES = ["mailDomain", "groupOfNamesYnh", "inetOrgPerson", "sudoRole", "permissionYnh"];
const SEARCH = [
  ..."-x -LLL -o ldif-wrap=no -H ldap://localhost -b dc=yunohost,dc=org".split(" "),
  `(|${CLASSES.map((name) => `(objectClass=${name})`).join("")})`,
  ..."virtualdomain uid cn mail maildrop mailuserquota loginShell homeDirectory member sudoOption".split(" "),
  ..."groupPermission label showTile isProtected URL".split(" "),
];

/** The answer of an earlier search, and a hash of it and of the database that gave it. */
export interface KeptSearch {
  readonly answer: string;
  readonly digest: string;
}

/** It takes some milliseconds, so it is waited for like a file. It is spared if `kept` still holds. */
export function searchDirectory(root: string, kept?: KeptSearch): Buffer {
  if (kept && holds(root, kept)) return Buffer.from(kept.answer);
  const ran = spawnSync(programIn(root, "ldapsearch"), SEARCH, { timeout: 20_000, maxBuffer: 256 * 1024 * 1024 });
  if (ran.error || ran.status !== 0) {
    const why = errno(ran.error) ?? (String(ran.stderr).trim() || `status ${ran.status}`);
    refuse("ldap_failed", `YunoHost's directory cannot be read, as ldapsearch failed (${why}); does slapd run?`);
  }
  return ran.stdout;
}

/** `old` if it holds, or else a new search. Undefined if that fails, or if the database changes meanwhile. */
export function searchToKeep(root: string, old: KeptSearch | undefined): KeptSearch | undefined {
  if (old && holds(root, old)) return old;
  const before = servedDatabase(root);
  const answer = before && attempt(() => searchDirectory(root).toString());
  if (before === undefined || typeof answer !== "string") return undefined;
  const kept = { answer, digest: digestOf(before, answer) };
  return holds(root, kept) ? kept : undefined;
}

function holds(root: string, { answer, digest }: KeptSearch): boolean {
  const database = servedDatabase(root);
  return database !== undefined && digestOf(database, answer) === digest;
}

/** Undefined unless slapd runs. Its process id is part of it, as a restart may bring other rules of access. */
function servedDatabase(root: string): Buffer[] | undefined {
  const found = attempt(() =>
    [PID_FILE, DATABASE].flatMap((file) => readFile(join(root, file), HASHED_BYTES)?.bytes ?? []),
  );
  return found instanceof Problem || found.length < 2 || !isRunning(Number(String(found[0]))) ? undefined : found;
}

function digestOf(database: readonly Buffer[], answer: string): string {
  const hash = createHash("sha256").update(JSON.stringify([SEARCH, answer]));
  for (const bytes of database) hash.update(bytes);
  return hash.digest("base64");
}
