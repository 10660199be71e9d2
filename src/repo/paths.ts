import { readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, relative, resolve } from "node:path";
import { error } from "../problems/problem.js";
import { problemsOf, Refusal, refuse } from "../problems/refusal.js";
import { isMissing, readFile, unlessMissing } from "../system/files.js";
import { join } from "../system/join.js";
import { requireContent, requireNoSubmodule } from "./stand-ins.js";

/** A file of the desired state at the real path `root`, or undefined if there is none. Problems name it by `file`. */
export function readRepoFile(root: string, file: string, limit: number): Buffer | undefined {
  try {
    const inner = resolveInRepo(root, file);
    const bytes = readFile(`${root}/${inner}`, limit)?.bytes;
    if (bytes === undefined) requireNoSubmodule(root, inner);
    else requireContent(bytes, file);
    return bytes;
  } catch (thrown) {
    const [{ code, message }] = problemsOf(thrown);
    throw new Refusal(error(code, message, { file }));
  }
}

/** Where `file` lies once links are followed, from the root. It need not exist. Refuses a way out, or into `.git`. */
export function resolveInRepo(root: string, file: string): string {
  if (isAbsolute(file) || file.includes("\0")) {
    refuse("outside_repo", "must be a path from the root of the desired state", { file });
  }
  const real = followLinks(root, join(root, file), file);
  const inner = real.startsWith(`${root}/`) ? real.slice(root.length + 1) : relative(root, real);
  if (/^\.\.(?:\/|$)/.test(inner)) refuse("outside_repo", "leads outside the desired state", { file });
  if (/(?:^|\/)\.git(?:\/|$)/i.test(inner)) refuse("outside_repo", "leads into .git", { file });
  return inner;
}

function followLinks(root: string, path: string, file: string): string {
  const real = isMissing(path) ? undefined : unlessMissing(() => realpathSync.native(path));
  if (real !== undefined) return real;
  const folder = followLinks(root, dirname(path), file);
  if (isMissing(path)) return join(folder, basename(path));
  // Of a remote we have only what lies below `[git] path`, so a link that leaves it finds nothing.
  const target = resolve(folder, readlinkSync(path));
  if (target.startsWith(`${root}/`)) refuse("broken_link", "is a symbolic link to nothing", { file });
  const advice = "move its target in, or set dir or [git] path to a folder that holds both";
  return refuse("outside_repo", `is a symbolic link that leads outside the desired state; ${advice}`, { file });
}
