import { lstatSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import type * as z from "zod/mini";
import { type Problem, warning } from "../problems/problem.js";
import { attempt, must, Refusal, refuse } from "../problems/refusal.js";
import {
  appendFile,
  commitDraft,
  listFolder,
  makeFolder,
  readFile,
  removeFile,
  TEMPORARY,
  unlessMissing,
  writeDraft,
  writeFile,
} from "../system/files.js";
import { hasDeadClaim } from "../system/lock.js";
import type { Syncs } from "../system/syncs.js";

/** The format of every state file that this release writes, and the newest that it reads. */
const FORMAT = 1;
const LARGEST_FILE = 500 * 1024 * 1024;
export const LOCK = "lock";
/** Those that are written only inside the lock. */
const LOCKED_FOLDERS = [".", "apps", "history", "journal", "suspended"];

/** A kind of state file. Each is lines of JSON; most have one line. */
export interface Kind<T> {
  /** A large one is lazy, as making it takes longer than most runs spend on its files. */
  readonly schema: z.ZodMiniType<T>;
  /** What is gone when a file of this kind is damaged: `the history`. */
  readonly lost: string;
  /** Whether lines are appended, so that a crash may leave the last one unfinished. */
  readonly grows?: boolean;
}

/** The files of the state directory: versioned, private, written durably, and never fatal when damaged. */
export class Store {
  readonly dir: string;
  /** The folder of its only writer's lock. */
  readonly lock: string;
  /** One warning for each damaged file that was met. */
  readonly problems: Problem[] = [];
  /** The text of each, to tell whether someone has written it anew since. */
  readonly #damaged = new Map<string, string>();
  readonly #unfinished = new Set<string>();

  constructor(dir: string) {
    this.dir = dir;
    this.lock = `${dir}/${LOCK}`;
  }

  /** The file's sound lines; none if it is missing. */
  read<T>(name: string, kind: Kind<T>): T[] {
    const file = `${this.dir}/${name}`;
    const text = readText(file);
    if (text === undefined) return [];
    const lines = text.split("\n");
    const isUnfinished = lines.pop() !== "";
    const items = lines.map((line) => parseLine(line, kind, file)).filter((item) => item !== undefined);
    if (isUnfinished) this.#unfinished.add(name);
    if (items.length === lines.length && items.length > 0 && (kind.grows || !isUnfinished)) return items;
    if (!this.#damaged.has(name)) {
      const what = items.length > 0 ? `part of ${kind.lost}` : kind.lost;
      this.problems.push(warning("state_damaged", `is damaged, so panelsync has lost ${what}`, { file }));
    }
    this.#damaged.set(name, text);
    return items;
  }

  /** The last line of a file that more can follow, and the text of the whole. */
  readEnd<T>(name: string, kind: Kind<T>): { last: T; text: string } | undefined {
    const text = this.text(name);
    if (!text?.endsWith("\n")) return undefined;
    const last = parseLine(text.slice(text.lastIndexOf("\n", text.length - 2) + 1), kind, `${this.dir}/${name}`);
    return last === undefined ? undefined : { last, text };
  }

  /** The file as it stands, sound or not. */
  text(name: string): string | undefined {
    return readText(`${this.dir}/${name}`);
  }

  /** Whether the file was sound when it was read, so that more lines can follow. */
  isWhole(name: string): boolean {
    return !this.#damaged.has(name) && !this.#unfinished.has(name);
  }

  write(name: string, items: readonly object[]): void {
    this.makeFolder(dirname(name));
    this.#setAside(name);
    this.#change(name, (file) => writeFile(file, encode(items), { mode: 0o600 }));
    this.#unfinished.delete(name);
  }

  /** Writes a file that does not exist. Until `later` finishes, a power cut may leave it empty. */
  create(name: string, items: readonly object[], later: Syncs): void {
    this.makeFolder(dirname(name));
    this.#change(name, (file) => {
      writeDraft(file, encode(items), { mode: 0o600 }, later);
      commitDraft(file, later);
    });
  }

  append(name: string, items: readonly object[], later?: Syncs): void {
    this.#unfinished.add(name);
    this.#change(name, (file) => appendFile(file, encode(items), later));
    this.#unfinished.delete(name);
  }

  remove(name: string): void {
    this.#setAside(name);
    removeFile(join(this.dir, name));
  }

  /** The apps that have a file in a folder. */
  list(folder: string, extension: string): string[] {
    const names = listFolder(join(this.dir, folder)).filter((name) => name.endsWith(extension));
    return names.map((name) => name.slice(0, -extension.length).replaceAll("%2F", "/"));
  }

  get isUntidy(): boolean {
    return this.#damaged.size > 0 || this.#leftovers().length > 0 || hasDeadClaim(this.lock);
  }

  /** Call inside the lock. Moves aside the damaged files that were met, and removes what killed writers left. */
  tidy(): void {
    for (const name of this.#damaged.keys()) this.#setAside(name);
    for (const file of this.#leftovers()) removeFile(file);
  }

  makeFolder(name: string): string {
    const folder = join(this.dir, name);
    const stats = unlessMissing(() => lstatSync(folder));
    if (stats?.isFile() && name !== ".") moveAside(folder);
    if (!stats?.isDirectory()) makeFolder(folder, 0o700);
    return folder;
  }

  /** A write to an open file fails with no path, so this gives it one. */
  #change(name: string, write: (file: string) => void): void {
    const file = join(this.dir, name);
    must(attempt(() => write(file), { file }));
  }

  #leftovers(): string[] {
    return LOCKED_FOLDERS.flatMap((folder) =>
      listFolder(join(this.dir, folder)).flatMap((name) =>
        name.endsWith(TEMPORARY) ? join(this.dir, folder, name) : [],
      ),
    );
  }

  #setAside(name: string): void {
    const file = join(this.dir, name);
    if (this.#damaged.has(name) && this.#damaged.get(name) === readText(file)) moveAside(file);
    this.#damaged.delete(name);
  }
}

/** An id may be a path, such as `yunohost/settings`. */
export function fileNameOf(app: string): string {
  return app.replaceAll("/", "%2F");
}

function moveAside(path: string): void {
  rmSync(`${path}.damaged`, { recursive: true, force: true });
  unlessMissing(() => renameSync(path, `${path}.damaged`));
}

function readText(file: string): string | undefined {
  try {
    return readFile(file, LARGEST_FILE)?.bytes.toString();
  } catch (thrown) {
    // A folder in a file's place, or an absurd size, is damage like any other.
    if (thrown instanceof Refusal) return "";
    throw thrown;
  }
}

function parseLine<T>(line: string, kind: Kind<T>, file: string): T | undefined {
  let json: unknown;
  try {
    json = JSON.parse(line);
  } catch {
    return undefined;
  }
  const format = typeof json === "object" && json !== null && "format" in json ? json.format : undefined;
  if (typeof format === "number" && format > FORMAT) {
    const why = `has format ${format}, from a newer panelsync; this one reads up to format ${FORMAT}, so upgrade it`;
    refuse("state_too_new", why, { file });
  }
  return format === FORMAT ? kind.schema.safeParse(json).data : undefined;
}

function encode(items: readonly object[]): string {
  return items.map((item) => `${JSON.stringify({ format: FORMAT, ...item })}\n`).join("");
}
