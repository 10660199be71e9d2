import {
  close,
  closeSync,
  constants,
  existsSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  type Stats,
  statSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { mebibytes } from "../problems/limits.js";
import { Problem } from "../problems/problem.js";
import { attempt, errno, refuse } from "../problems/refusal.js";
import type { Syncs } from "./syncs.js";

export const TEMPORARY = ".panelsync-tmp";
/** Opens a file only to refer to it. Node has no name for this flag. */
export const O_PATH = 0o10000000;

export interface Ownership {
  readonly mode: number;
  readonly uid?: number | undefined;
  readonly gid?: number | undefined;
}

export interface FileRead extends Ownership {
  readonly bytes: Buffer;
}

/** A regular file of at most `limit` bytes, or undefined if there is none. Never waits on a pipe or a device. */
export function readFile(path: string, limit: number): FileRead | undefined {
  if (isMissing(path)) return undefined;
  const fd = unlessMissing(() => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK));
  if (fd === undefined) return undefined;
  try {
    return readOpenFile(fd, fstatSync(fd), path, limit);
  } finally {
    closeSync(fd);
  }
}

/** Spares the many look-ups that find nothing an exception, which costs ten times the call. */
export function isMissing(path: string): boolean {
  return !existsSync(path) && unlessMissing(() => lstatSync(path, { throwIfNoEntry: false })) === undefined;
}

export function readOpenFile(fd: number, stats: Stats, file: string, limit: number): FileRead {
  if (!stats.isFile()) refuse("not_a_file", "is not a regular file", { file });
  if (stats.size > limit) refuse("limit", `is larger than the limit of ${mebibytes(limit)}`, { file });
  const bytes = Buffer.allocUnsafe(stats.size);
  let size = 0;
  for (let got = 1; got > 0 && size < bytes.length; size += got) {
    got = readSync(fd, bytes, size, bytes.length - size, size);
  }
  return { bytes: bytes.subarray(0, size), mode: stats.mode & 0o7777, uid: stats.uid, gid: stats.gid };
}

/** The names in a folder, sorted; none if it does not exist. */
export function listFolder(path: string): string[] {
  return unlessMissing(() => readdirSync(path))?.sort() ?? [];
}

/**
 * Replaces a file in one step, and returns once the disk has it. With `later`, a power cut may still bring the old file
 * back, whole, until those syncs finish. A link at `path` is replaced, not followed. `prepare` gets the new
 * file while it is still empty.
 */
export function writeFile(
  path: string,
  content: Uint8Array | string,
  ownership: Ownership,
  later?: Syncs,
  prepare?: (fd: number) => void,
): void {
  writeDraft(path, content, ownership, undefined, prepare);
  commitDraft(path, later);
}

/** The first half of `writeFile`: the new file, under its temporary name. With `later`, the disk gets it later. */
export function writeDraft(
  path: string,
  content: Uint8Array | string,
  { mode, uid, gid }: Ownership,
  later?: Syncs,
  prepare?: (fd: number) => void,
): void {
  const temporary = temporaryName(path);
  removeFile(temporary);
  const fd = openSync(temporary, "wx", 0o600);
  try {
    syncAndClose(fd, later, () => {
      if (uid !== undefined && gid !== undefined) fchownSync(fd, uid, gid);
      prepare?.(fd);
      writeFileSync(fd, content);
      fchmodSync(fd, mode);
    });
  } catch (thrown) {
    removeFile(temporary);
    throw thrown;
  }
}

/** The second half. Unless the file is new, the disk must have the draft by now, or a power cut would leave neither. */
export function commitDraft(path: string, later?: Syncs): void {
  try {
    freeingLater(path, () => renameSync(temporaryName(path), path));
  } catch (thrown) {
    removeFile(temporaryName(path));
    throw thrown;
  }
  syncFolder(dirname(path), later);
}

export function appendFile(path: string, content: string, later?: Syncs): void {
  const fd = openSync(path, "a", 0o600);
  syncAndClose(fd, later, () => writeFileSync(fd, content));
}

/** Always the same for one file, so that what a killed writer left is found. Writers of one file take turns. */
export function temporaryName(path: string): string {
  return join(dirname(path), `.${basename(path).slice(-100)}${TEMPORARY}`);
}

export function removeFile(path: string): void {
  if (!isMissing(path)) unlessMissing(() => freeingLater(path, () => unlinkSync(path)));
}

/**
 * Runs work that takes a file's name away. The kernel frees a file at its last close, and waits for the disk to do so.
 * Holding the file open meanwhile moves that wait to the background.
 */
export function freeingLater(path: string, work: () => void): void {
  const fd = isMissing(path) ? undefined : unlessMissing(() => openSync(path, O_PATH | constants.O_NOFOLLOW));
  try {
    work();
  } finally {
    if (fd !== undefined) close(fd, () => {});
  }
}

/** Makes a folder and its parents, durably. */
export function makeFolder(path: string, mode: number): void {
  const first = mkdirSync(path, { recursive: true, mode });
  if (first === undefined) return;
  for (let made = path; made.length >= first.length; made = dirname(made)) syncFolder(dirname(made));
}

export function syncFolder(path: string, later?: Syncs): void {
  syncAndClose(openSync(path, "r"), later);
}

function syncAndClose(fd: number, later: Syncs | undefined, write?: () => void): void {
  try {
    write?.();
    if (!later) fsyncSync(fd);
  } catch (thrown) {
    closeSync(fd);
    throw thrown;
  }
  if (later) later.start(fd);
  else closeSync(fd);
}

export function unlessMissing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (thrown) {
    if (errno(thrown) === "ENOENT" || errno(thrown) === "ENOTDIR") return undefined;
    throw thrown;
  }
}

export function sameBytes(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  return a === b || (a !== undefined && b !== undefined && Buffer.compare(a, b) === 0);
}

/** Tells whether a path is this file under any of its names. Symbolic links must have been followed in both. */
export function isNameOf(file: string): (path: string) => boolean {
  const statOf = (path: string): Stats | undefined => {
    const stats = attempt(() => statSync(path));
    return stats instanceof Problem ? undefined : stats;
  };
  const own = statOf(file);
  if (!own?.isFile() || own.nlink === 1) return (path) => path === file;
  return (path) => {
    const stats = statOf(path);
    return stats?.ino === own.ino && stats.dev === own.dev;
  };
}

/** Where Debian installs a program, else wherever `PATH` finds it. */
export function programIn(root: string, name: string): string {
  const path = join(root, "usr/bin", name);
  return isMissing(path) ? name : path;
}
