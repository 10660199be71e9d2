import { closeSync, constants, fchownSync, fstatSync, lstatSync, mkdirSync, openSync, realpathSync } from "node:fs";
import { problemsOf, refuse } from "../../problems/refusal.js";
import { writeFile } from "../../system/files.js";
import type { FileEdits } from "../model.js";
import { resolveInRepo } from "../paths.js";

/** The same edits by the paths that links lead to. Refuses one that leads out of `root`, or into `.git`. */
export function resolveEdits(root: string, edits: FileEdits): FileEdits {
  const real = realpathSync(root);
  return new Map(Array.from(edits, ([file, bytes]) => [resolveInRepo(real, file), bytes]));
}

/** Writes resolved edits, each in one step. What root makes belongs to the owner of the folder that it is made in. */
export function writeEdits(root: string, edits: FileEdits): void {
  for (const [file, bytes] of edits) {
    try {
      writeBelow(openSync(root, constants.O_DIRECTORY), file.split("/"), bytes);
    } catch (thrown) {
      refuse("io", `cannot be written: ${problemsOf(thrown)[0].message}`, { file });
    }
  }
}

/** Goes down by descriptors, so that a folder swapped for a link since it was resolved is not followed. */
function writeBelow(folder: number, [name, ...rest]: readonly string[], bytes: Uint8Array): void {
  try {
    const path = `/proc/self/fd/${folder}/${name}`;
    const existing = lstatSync(path, { throwIfNoEntry: false });
    const { uid, gid, mode } = existing?.isFile() ? existing : fstatSync(folder);
    const isRoot = process.geteuid?.() === 0;
    if (rest.length === 0) {
      writeFile(path, bytes, { mode: mode & (existing?.isFile() ? 0o777 : 0o664), ...(isRoot && { uid, gid }) });
      return;
    }
    if (existing === undefined) mkdirSync(path, mode & 0o775);
    const below = openSync(path, constants.O_DIRECTORY | constants.O_NOFOLLOW);
    if (existing === undefined && isRoot) fchownSync(below, uid, gid);
    writeBelow(below, rest, bytes);
  } finally {
    closeSync(folder);
  }
}
