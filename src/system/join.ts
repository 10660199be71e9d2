import { join as joinAny } from "node:path";

const NOT_NORMAL = /(?:^|\/)\.\.?(?:\/|$)|\/\//;

/** As `path.join`, which walks every character in JavaScript, and is slow in a process that has just started. */
export function join(folder: string, ...names: readonly string[]): string {
  const path = [folder, ...names].join("/");
  return folder === "" || path.endsWith("/") || NOT_NORMAL.test(path) ? joinAny(folder, ...names) : path;
}
