import { createHash } from "node:crypto";
import { lstatSync, mkdirSync, mkdtempSync, readdirSync, rmSync, utimesSync } from "node:fs";
import { basename } from "node:path";
import * as z from "zod/mini";
import { LIMITS } from "../../problems/limits.js";
import { attempt, refuse } from "../../problems/refusal.js";
import { listFolder, readFile, unlessMissing, writeFile } from "../../system/files.js";
import { join } from "../../system/join.js";

/** The files of one good commit. They never change, so a reader needs no lock. */
export interface Snapshot {
  readonly dir: string;
  readonly commit: string;
  readonly author: string;
  /** Stands for the signers that the commit was checked against. */
  readonly trust: string;
}

const VERSION = 1;
const RECORD = z.object({
  name: z.string(),
  commit: z.string(),
  author: z.string(),
  trust: z.string(),
  stamp: z.string(),
});
/** How long a replaced snapshot stays, for the commands that are still reading it. */
const KEPT = { newest: 2, newestMs: 3_600_000, othersMs: 60_000 };

/** The last good revision, which outlives the remote and the clone. Writers take turns. */
export class Snapshots {
  readonly #record: string;
  readonly #folder: string;

  constructor(home: string) {
    this.#record = join(home, "held.json");
    this.#folder = join(home, "snapshots");
  }

  /** The last good revision, and whether its files are as they were written. */
  held(): (Snapshot & { readonly intact: boolean }) | undefined {
    const record = this.#read();
    if (record === undefined) return undefined;
    const dir = join(this.#folder, record.name);
    return { ...record, dir, intact: unlessMissing(() => stampOf(dir)) === record.stamp };
  }

  /** The folder of the last good revision, without a look at its files. */
  heldDir(): string | undefined {
    const name = this.#read()?.name;
    return name && join(this.#folder, name);
  }

  /** A new folder with the files that `fill` writes. Unless it is then held, it counts as replaced. */
  async add(about: Omit<Snapshot, "dir">, fill: (dir: string) => Promise<void>): Promise<Snapshot> {
    mkdirSync(this.#folder, { recursive: true });
    const dir = mkdtempSync(join(this.#folder, `${about.commit.slice(0, 12)}-`));
    try {
      await fill(dir);
    } catch (thrown) {
      rmSync(dir, { recursive: true, force: true });
      throw thrown;
    }
    return { ...about, dir };
  }

  /** Makes a snapshot the last good revision. */
  hold({ dir, ...about }: Snapshot): void {
    const replaced = this.heldDir();
    if (replaced !== undefined) unlessMissing(() => utimesSync(replaced, new Date(), new Date()));
    const record = { version: VERSION, name: basename(dir), ...about, stamp: stampOf(dir) };
    writeFile(this.#record, `${JSON.stringify(record)}\n`, { mode: 0o600 });
  }

  /** The replaced folders that no command should still be reading. */
  expired(): string[] {
    const names = listFolder(this.#folder);
    const held = names.length > 1 ? this.#read()?.name : names[0];
    return names
      .filter((name) => name !== held)
      .map((name) => join(this.#folder, name))
      .map((dir) => ({ dir, age: Math.abs(Date.now() - (unlessMissing(() => lstatSync(dir).mtimeMs) ?? Date.now())) }))
      .sort((a, b) => a.age - b.age)
      .filter(({ age }, newer) => age > (newer < KEPT.newest ? KEPT.newestMs : KEPT.othersMs))
      .map(({ dir }) => dir);
  }

  prune(): void {
    for (const dir of this.expired()) rmSync(dir, { recursive: true, force: true });
  }

  #read(): z.infer<typeof RECORD> | undefined {
    const text = readFile(this.#record, LIMITS.documentBytes)?.bytes.toString() ?? "";
    const json: unknown = attempt(() => JSON.parse(text));
    if ((z.object({ version: z.number() }).safeParse(json).data?.version ?? 0) > VERSION) {
      refuse("state_version", "was written by a newer panelsync; upgrade, or remove it", { file: this.#record });
    }
    return RECORD.safeParse(json).data;
  }
}

/** Shows a file that was edited, removed, or cut short by a power loss. */
function stampOf(folder: string): string {
  const hash = createHash("sha256");
  for (const name of readdirSync(folder).sort()) {
    const stats = lstatSync(join(folder, name));
    hash.update(`${name}\0${stats.isDirectory() ? stampOf(join(folder, name)) : [stats.size, stats.mtimeMs]}\0`);
  }
  return hash.digest("hex");
}
