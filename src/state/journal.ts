import { createHash } from "node:crypto";
import * as z from "zod/mini";
import type { FileRead } from "../system/files.js";
import { Syncs } from "../system/syncs.js";
import { jsonValueSchema, words } from "./schemas.js";
import { fileNameOf, type Store } from "./store.js";

const schema = z.lazy(() =>
  z.discriminatedUnion("note", [
    /** An option is to change. One that cannot be set back has no values. */
    z.object({
      note: z.literal("option"),
      id: z.string(),
      from: z.optional(jsonValueSchema),
      to: z.optional(jsonValueSchema),
    }),
    z.object({ note: z.literal("setter"), id: z.string() }),
    /** A file is to change; `old` is null if it did not exist. */
    z.object({
      note: z.literal("file"),
      path: z.string(),
      old: z.nullable(
        z.object({ base64: z.string(), mode: z.number(), uid: z.optional(z.number()), gid: z.optional(z.number()) }),
      ),
    }),
    /** Content that we gave a file, which tells our own work from a later edit by someone else. */
    z.object({ note: z.literal("content"), path: z.string(), hash: z.string(), length: z.optional(z.number()) }),
    z.object({ note: z.literal("service"), name: z.string(), restart: z.optional(z.boolean()) }),
    /** A command that puts the files into effect is owed. */
    z.object({ note: z.literal("activation"), command: words }),
    /** Which installation of the app the work was for. */
    z.object({ note: z.literal("installation"), id: z.string() }),
    z.object({ note: z.literal("units") }),
    /** The script has run to its end, and need not run again. */
    z.object({ note: z.literal("written") }),
    /** The work is a `rollback`, which is finished even though its app is suspended. */
    z.object({ note: z.literal("rollback") }),
  ]),
);

export type Note = z.infer<typeof schema>;
type NoteOf<Name extends Note["note"]> = Extract<Note, { note: Name }>;

/** A journal, to look at. */
export type JournalView = Pick<Journal, "exists" | "size" | "all" | "has">;

export const NO_JOURNAL: JournalView = { exists: false, size: 0, all: () => [], has: () => false };

/** What an apply is about to do to one app, on disk before it does it. While there is a journal, work is unfinished. */
export class Journal {
  /** Of the work that it guards. */
  readonly syncs = new Syncs();
  readonly #store: Store;
  readonly #file: string;
  #notes: Note[];
  /** How many of the notes the file holds; 0 when it must be written anew. */
  #saved = 0;
  #exists: boolean;

  constructor(store: Store, app: string) {
    this.#store = store;
    this.#file = `journal/${fileNameOf(app)}.jsonl`;
    this.#notes = store.read(this.#file, { schema, lost: `the record of unfinished work on ${app}`, grows: true });
    this.#exists = this.#notes.length > 0;
  }

  /** Whether it is on disk, so that the host may have been changed. */
  get exists(): boolean {
    return this.#exists;
  }

  get size(): number {
    return this.#notes.length;
  }

  all<Name extends Note["note"]>(name: Name): NoteOf<Name>[] {
    return this.#notes.filter((note): note is NoteOf<Name> => note.note === name);
  }

  has(name: Note["note"]): boolean {
    return this.#notes.some((note) => note.note === name);
  }

  add(note: Note): Note {
    this.#notes.push(note);
    return note;
  }

  /** Keeps a file's first old bytes, however often it is written. */
  addFile(path: string, old: FileRead | undefined): void {
    if (this.all("file").some((note) => note.path === path)) return;
    const kept = old && { base64: old.bytes.toString("base64"), mode: old.mode, uid: old.uid, gid: old.gid };
    this.add({ note: "file", path, old: kept ?? null });
  }

  addContent(path: string, bytes: Uint8Array | undefined): void {
    if (!this.#gave(path, bytes)) this.add({ note: "content", path, hash: hashOf(bytes), length: bytes?.length });
  }

  /** Each file as it was before the first write. */
  oldFiles(): Map<string, FileRead | undefined> {
    return new Map(
      this.all("file").map(({ path, old }) => [
        path,
        old ? { ...old, bytes: Buffer.from(old.base64, "base64") } : undefined,
      ]),
    );
  }

  /** Whether a file holds its old bytes or some that we gave it. */
  accountsFor(path: string, bytes: Buffer | undefined): boolean {
    const old = this.all("file").find((note) => note.path === path)?.old;
    return this.#gave(path, bytes) || old?.base64 === bytes?.toString("base64");
  }

  /** Whether we gave a file other content than it had. */
  hasChanged(path: string): boolean {
    const before = hashOf(this.oldFiles().get(path)?.bytes);
    return this.all("content").some((note) => note.path === path && note.hash !== before);
  }

  /** Whether a write in place was cut short: the file has bytes that we gave it, and then the end of its old ones. */
  isTorn(path: string, bytes: Buffer | undefined): boolean {
    const old = this.oldFiles().get(path)?.bytes;
    if (bytes === undefined || old?.length !== bytes.length || old.equals(bytes)) return false;
    return this.all("content").some(
      ({ path: file, hash, length = old.length }) =>
        file === path &&
        length < old.length &&
        hashOf(bytes.subarray(0, length)) === hash &&
        bytes.subarray(length).equals(old.subarray(length)),
    );
  }

  /** Drops all that it holds of a file. */
  dropFile(path: string): void {
    this.keep((note) => !("path" in note && note.path === path));
  }

  keep(wanted: (note: Note) => boolean): void {
    this.#notes = this.#notes.filter(wanted);
    this.#saved = 0;
  }

  /** Returns once the disk has every note. */
  save(): void {
    if (this.#saved === this.#notes.length) return;
    if (this.#saved > 0 && this.#store.isWhole(this.#file))
      this.#store.append(this.#file, this.#notes.slice(this.#saved));
    else this.#store.write(this.#file, this.#notes);
    this.#saved = this.#notes.length;
    this.#exists = true;
  }

  /** Like `save`, but the journals of many apps reach the disk together. */
  async saveTogether(): Promise<void> {
    if (this.#exists || !this.#store.isWhole(this.#file)) return this.save();
    this.#store.create(this.#file, this.#notes, this.syncs);
    this.#exists = true;
    await this.syncs.finish();
    this.#saved = this.#notes.length;
  }

  /** Ends the work, once the disk has all of it. */
  async close(): Promise<void> {
    await this.syncs.finish();
    this.#store.remove(this.#file);
    this.keep(() => false);
    this.#exists = false;
  }

  #gave(path: string, bytes: Uint8Array | undefined): boolean {
    const given = this.all("content").filter((note) => note.path === path);
    const hash = given.length > 0 ? hashOf(bytes) : undefined;
    return given.some((note) => note.hash === hash);
  }
}

export function unfinishedApps(store: Store): string[] {
  return store.list("journal", ".jsonl");
}

function hashOf(bytes: Uint8Array | undefined): string {
  return bytes === undefined ? "" : createHash("sha256").update(bytes).digest("hex");
}
