import * as is from "../json/shapes.js";
import type { Syncs } from "../system/syncs.js";
import { changeShape, problemShape, statusShape, storedShape } from "./shapes.js";
import type { Kind, Store } from "./store.js";

const MOST_ENTRIES = 100;
/** The file is cut back once in so many entries, as appending to it costs far less. */
const CUT_EVERY = 25;
const MOST_BYTES = 2 * 1024 * 1024;

const shape = is.object({
  id: is.number,
  time: is.text,
  durationMs: is.number,
  revision: is.nullable(is.text),
  author: is.nullable(is.text),
  status: statusShape,
  /** For a `rollback`, the entry whose values it went back to; 0 is before the first. */
  rollbackTo: is.optional(is.number),
  changes: is.list(changeShape),
  services: is.list(is.text),
  problems: is.list(problemShape),
  /** The changes in full, for `rollback`, but for secrets and very large values. */
  values: is.list(is.object({ option: is.text, from: storedShape, to: storedShape })),
});

export type HistoryEntry = is.Of<typeof shape>;

/** Oldest first. */
export function readHistory(store: Store, app: string): HistoryEntry[] {
  return store.read(fileOf(app), kindOf(app)).slice(-MOST_ENTRIES);
}

/** Adds an entry, and drops the oldest ones past the bounds. */
export function addToHistory(store: Store, app: string, entry: Omit<HistoryEntry, "id">, later?: Syncs): void {
  const end = store.readEnd(fileOf(app), kindOf(app));
  let bytes = JSON.stringify(entry).length;
  if (end && end.last.id % CUT_EVERY > 0 && end.length + bytes < MOST_BYTES) {
    store.append(fileOf(app), [{ id: end.last.id + 1, ...entry }], later);
    return;
  }
  const entries = readHistory(store, app);
  const kept = [{ id: (entries.at(-1)?.id ?? 0) + 1, ...entry }];
  for (const older of entries.toReversed()) {
    bytes += JSON.stringify(older).length;
    if (kept.length === MOST_ENTRIES || bytes > MOST_BYTES) break;
    kept.unshift(older);
  }
  store.write(fileOf(app), kept);
}

export function appsWithHistory(store: Store): string[] {
  return store.list("history", ".jsonl");
}

function fileOf(app: string): string {
  return `history/${app}.jsonl`;
}

function kindOf(app: string): Kind<HistoryEntry> {
  return { shape, lost: `the history of ${app}`, grows: true };
}
