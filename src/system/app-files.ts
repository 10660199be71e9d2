import { closeSync, constants, existsSync, fstatSync, openSync, readlinkSync } from "node:fs";
import { basename, dirname } from "node:path";
import { errno, problemsOf, Refusal, refuse } from "../problems/refusal.js";
import {
  type FileRead,
  type Ownership,
  readOpenFile,
  removeFile,
  syncFolder,
  temporaryName,
  unlessMissing,
  writeFile,
} from "./files.js";
import type { Syncs } from "./syncs.js";

// Each function takes a path from `followLinks`, and refuses if a link has been put on it since.

export function readAppFile(real: string, limit: number): FileRead | undefined {
  return unlessMissing(() =>
    withExactly(real, constants.O_NONBLOCK, (fd) => readOpenFile(fd, fstatSync(fd), real, limit)),
  );
}

/** Replaces a file, or with no bytes removes it. A file with no owner yet takes its folder's. */
export function writeAppFile(real: string, bytes: Uint8Array | undefined, ownership: Ownership, later?: Syncs): void {
  inFolder(real, (path, fd) => {
    if (bytes === undefined) {
      removeFile(path);
      syncFolder(dirname(path), later);
    } else if (ownership.uid === undefined && process.geteuid?.() === 0) {
      const { uid, gid } = fstatSync(fd);
      writeFile(path, bytes, { mode: ownership.mode, uid, gid }, later);
    } else {
      writeFile(path, bytes, ownership, later);
    }
  });
}

/** Removes what a write that was killed left beside a file. */
export function removeLeftover(real: string): void {
  if (!existsSync(temporaryName(real))) return;
  inFolder(real, (path) => removeFile(temporaryName(path)));
}

/** Node has no `openat`, but a path through /proc stays in the open folder whatever is renamed meanwhile. */
function inFolder(real: string, work: (path: string, fd: number) => void): void {
  try {
    withExactly(dirname(real), constants.O_DIRECTORY, (fd) => work(`/proc/self/fd/${fd}/${basename(real)}`, fd));
  } catch (thrown) {
    if (thrown instanceof Refusal) throw thrown;
    const why = errno(thrown) === "ENOENT" ? "its folder does not exist" : problemsOf(thrown)[0].message;
    refuse("io", `cannot be written: ${why}`, { file: real });
  }
}

function withExactly<T>(real: string, flags: number, work: (fd: number) => T): T {
  const fd = openSync(real, constants.O_RDONLY | constants.O_NOFOLLOW | flags);
  try {
    const opened = readlinkSync(`/proc/self/fd/${fd}`);
    if (opened !== real && opened !== `${real} (deleted)`) refuse("unsafe_link", "moved while in use", { file: real });
    return work(fd);
  } finally {
    closeSync(fd);
  }
}
