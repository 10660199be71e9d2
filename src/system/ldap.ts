// The one search of YunoHost's directory. It is anonymous, so it cannot see passwords.
import { execFile, spawnSync } from "node:child_process";
import { errno, refuse } from "../problems/refusal.js";
import { programIn } from "./files.js";

const CLASSES = ["mailDomain", "groupOfNamesYnh", "inetOrgPerson", "sudoRole", "permissionYnh"];
const SEARCH = [
  ..."-x -LLL -o ldif-wrap=no -H ldap://localhost -b dc=yunohost,dc=org".split(" "),
  `(|${CLASSES.map((name) => `(objectClass=${name})`).join("")})`,
  ..."virtualdomain uid cn mail maildrop mailuserquota loginShell homeDirectory member sudoOption".split(" "),
  ..."groupPermission label showTile isProtected URL".split(" "),
];

const MOST_BYTES = 256 * 1024 * 1024;
/** For how long a search that was begun early stands for one made now. */
const FRESH_MS = 500;

/** It takes some milliseconds, so it is waited for like a file. */
export function searchDirectory(root: string): Buffer {
  const ran = spawnSync(programIn(root, "ldapsearch"), SEARCH, { timeout: 20_000, maxBuffer: MOST_BYTES });
  if (ran.error || ran.status !== 0) {
    const why = errno(ran.error) ?? (String(ran.stderr).trim() || `status ${ran.status}`);
    refuse("ldap_failed", `YunoHost's directory cannot be read, as ldapsearch failed (${why}); does slapd run?`);
  }
  return ran.stdout;
}

/** Gives the answer of a search once, unless it has failed or grown old. */
export type EarlySearch = () => Buffer | undefined;

/** Searches while other work goes on. Never rejects. */
export function searchEarly(root: string): Promise<EarlySearch> {
  const until = process.uptime() + FRESH_MS / 1000;
  const options = { encoding: "buffer", timeout: FRESH_MS, killSignal: "SIGKILL", maxBuffer: MOST_BYTES } as const;
  return new Promise<Buffer[]>((done) => {
    execFile(programIn(root, "ldapsearch"), SEARCH, options, (failure, answer) => done(failure ? [] : [answer]));
  }).then(
    (answers) => () => (process.uptime() < until ? answers.pop() : undefined),
    () => () => undefined,
  );
}
