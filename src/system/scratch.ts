import { lstatSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { attempt } from "../problems/refusal.js";
import { listFolder } from "./files.js";
import { isAlive, ownIdentity } from "./proc.js";

let hasSwept = false;

/** Runs `work` with a private folder. It is named after this process, so that a later one removes it if we cannot. */
export async function withScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const parent = resolve(tmpdir());
  if (!hasSwept) attempt(() => sweep(parent));
  hasSwept = true;
  const folder = mkdtempSync(join(parent, `panelsync.${ownIdentity()}.`));
  try {
    return await work(folder);
  } finally {
    attempt(() => remove(folder));
  }
}

function sweep(parent: string): void {
  for (const name of listFolder(parent)) {
    const owner = /^panelsync\.(\d+-\d+-\w+)\.\w+$/.exec(name)?.[1];
    const path = join(parent, name);
    if (owner !== undefined && !isAlive(owner) && lstatSync(path).uid === process.geteuid?.()) remove(path);
  }
}

function remove(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
