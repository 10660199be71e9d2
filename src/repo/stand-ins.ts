import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { LIMITS } from "../problems/limits.js";
import { refuse } from "../problems/refusal.js";
import { listFolder, readFile } from "../system/files.js";
import { join } from "../system/join.js";

/** The only file in a submodule's folder, among the files of a remote's commit. */
export const SUBMODULE_NOTE = ".panelsync-submodule";

const LFS_POINTER =
  /^version https:\/\/(?:git-lfs|hawser)\.github\.com\/spec\/v1\r?\n(?:.*\r?\n)*?oid sha256:[\da-f]{64}\s/;
/** A pointer is smaller than this, by its specification. */
const LFS_POINTER_BYTES = 1024;

/** Refuses what git leaves in place of a file's content. */
export function requireContent(bytes: Buffer, file: string): void {
  if (bytes.length < LFS_POINTER_BYTES && bytes[0] === 0x76 && LFS_POINTER.test(bytes.toString("latin1"))) {
    const ways = 'commit the file without LFS, or in a local directory run "git lfs pull"';
    refuse("lfs_pointer", `is a Git LFS pointer, and not the content; ${ways}`, { file });
  }
  if (bytes[0] === 0 && bytes.toString("latin1", 0, 10) === "\0GITCRYPT\0") {
    const ways = 'use { age: … } values, or in a local directory run "git-crypt unlock"';
    refuse("git_crypt", `is encrypted by git-crypt; ${ways}`, { file });
  }
}

/** Refuses a path that is missing or empty only because it is, or lies in, a submodule with no files. */
export function requireNoSubmodule(root: string, path: string): void {
  let folder = path;
  while (folder !== "." && !existsSync(join(root, folder))) folder = dirname(folder);
  if (folder === ".") return;
  const [first] = listFolder(join(root, folder));
  const isUnfetched = existsSync(join(root, folder, SUBMODULE_NOTE));
  if (!isUnfetched && (first !== undefined || !isListedAsSubmodule(join(root, folder)))) return;
  const advice = isUnfetched
    ? "which is not fetched from a remote; commit its files to the repository itself"
    : 'with no files; run "git submodule update --init"';
  refuse("submodule", `${folder === path ? "is" : `lies in ${folder},`} a git submodule, ${advice}`, { file: path });
}

function isListedAsSubmodule(folder: string): boolean {
  for (let top = dirname(folder); ; top = dirname(top)) {
    const text = readFile(join(top, ".gitmodules"), LIMITS.documentBytes)?.bytes.toString() ?? "";
    const paths = Array.from(text.matchAll(/^\s*path\s*=\s*"?(.*?)\/?"?\s*$/gm), ([, path = ""]) => join(top, path));
    if (paths.includes(folder)) return true;
    if (top === dirname(top) || existsSync(join(top, ".git"))) return false;
  }
}
