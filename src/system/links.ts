import { execFileSync } from "node:child_process";
import { lstatSync, readlinkSync, realpathSync, type Stats } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { refuse } from "../problems/refusal.js";
import { unlessMissing } from "./files.js";

const MAX_LINKS = 40;
const WRITE = 0o2;
const SEARCH = 0o1;

/**
 * Where a path leads, whether or not a file is there. An app's user often owns the folders that we work in as root,
 * so a link of theirs is followed only to a file that they could write themselves.
 */
export function followLinks(path: string): string {
  if (unlessMissing(() => realpathSync.native(path)) === path) return path;
  const owners = new Set<number>();
  const rest = path.split("/");
  let real = "/";
  let links = 0;
  for (let name = rest.shift(); name !== undefined; name = rest.shift()) {
    const next = join(real, name);
    const stats = unlessMissing(() => lstatSync(next));
    if (!stats?.isSymbolicLink()) {
      real = next;
      continue;
    }
    if (++links > MAX_LINKS) refuse("unsafe_link", "has too many levels of symbolic links", { file: path });
    if (stats.uid !== 0 && stats.uid !== process.geteuid?.()) owners.add(stats.uid);
    const target = readlinkSync(next);
    // The link that was read must be the one whose owner was seen.
    if (lstatSync(next).ctimeMs !== stats.ctimeMs) refuse("unsafe_link", "changed while in use", { file: path });
    if (isAbsolute(target)) real = "/";
    rest.unshift(...target.split("/"));
  }
  for (const uid of owners) {
    if (couldWrite(uid, real)) continue;
    const why = `leads through a symbolic link of user ${uid} to ${real}, which that user cannot write`;
    refuse("unsafe_link", `${why}; if the link is meant, give it to root with chown -h`, { file: path });
  }
  return real;
}

function couldWrite(uid: number, path: string): boolean {
  let needed = WRITE;
  for (let at = path; ; at = dirname(at)) {
    const stats = unlessMissing(() => lstatSync(at));
    if (stats && !may(uid, needed, stats)) return false;
    if (stats) needed = SEARCH;
    if (at === "/") return true;
  }
}

function may(uid: number, permission: number, stats: Stats): boolean {
  if (stats.uid === uid) return true;
  const byGroup = (stats.mode & (permission << 3)) !== 0;
  const byAnyone = (stats.mode & permission) !== 0;
  return byGroup !== byAnyone && groupsOf(uid).includes(stats.gid) ? byGroup : byAnyone;
}

function groupsOf(uid: number): number[] {
  try {
    return execFileSync("id", ["-G", String(uid)], { encoding: "utf8", stdio: "pipe" })
      .split(" ")
      .map(Number);
  } catch {
    // A user id with no account is in no group.
    return [];
  }
}
