import { realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative } from "node:path";
import { error } from "../problems/problem.js";
import { problemsOf, Refusal, refuse } from "../problems/refusal.js";
import { isMissing, readFile, unlessMissing } from "../system/files.js";

/** A file of the desired state at the real path `root`, or undefined if there is none. Problems name it by `file`. */
export function readRepoFile(root: string, file: string, limit: number): Buffer | undefined {
  try {
    return readFile(`${root}/${resolveInRepo(root, file)}`, limit)?.bytes;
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
  const real = followLinks(join(root, file), file);
  const inner = real.startsWith(`${root}/`) ? real.slice(root.length + 1) : relative(root, real);
  if (/^\.\.(?:\/|$)/.test(inner)) refuse("outside_repo", "leads outside the desired state", { file });
  if (/(?:^|\/)\.git(?:\/|$)/i.test(inner)) refuse("outside_repo", "leads into .git", { file });
  return inner;
}

function followLinks(path: string, file: string): string {
  const real = isMissing(path) ? undefined : unlessMissing(() => realpathSync.native(path));
  if (real !== undefined) return real;
  if (!isMissing(path)) refuse("broken_link", "is a symbolic link to nothing", { file });
  return join(followLinks(dirname(path), file), basename(path));
}
