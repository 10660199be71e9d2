import * as z from "zod/mini";
import { problemSchema } from "../problems/schema.js";
import type { Syncs } from "../system/syncs.js";
import { changeSchema, jsonValueSchema, listOf, statusSchema, words } from "./schemas.js";
import { fileNameOf, type Kind, type Store } from "./store.js";

const MOST_ENTRIES = 100;
const NEWEST_KEPT = 20;
/** The file is cut back once in so many entries, as appending to it costs far less. */
const CUT_EVERY = 25;
const MOST_BYTES = 2 * 1024 * 1024;

const schema = z.object({
  id: z.number(),
  time: z.string(),
  durationMs: z.number(),
  revision: z.nullable(z.string()),
  author: z.nullable(z.string()),
  status: statusSchema,
  /** For a `rollback`, the entry whose values it went back to; 0 is before the first. */
  rollbackTo: z.optional(z.number()),
  /** Which installation of the app it was for. */
  installation: z.optional(z.string()),
  changes: listOf(changeSchema),
  services: words,
  problems: listOf(problemSchema),
  /** The changes in full, for `rollback`, but for secrets and very large values. */
  values: listOf(z.object({ option: z.string(), from: jsonValueSchema, to: jsonValueSchema })),
});

export type HistoryEntry = z.infer<typeof schema>;

/** Oldest first. */
export function readHistory(store: Store, app: string): HistoryEntry[] {
  return withinBounds(store.read(fileOf(app), kindOf(app)), Number.POSITIVE_INFINITY);
}

/** Adds an entry, unless it is the same failure once more, and drops older ones past the bounds. */
export function addToHistory(store: Store, app: string, entry: Omit<HistoryEntry, "id">, later?: Syncs): void {
  const end = store.readEnd(fileOf(app), kindOf(app));
  if (end && entry.status !== "applied" && outcomeOf(end.last) === outcomeOf(entry)) return;
  if (end && end.last.id % CUT_EVERY > 0 && end.text.length + JSON.stringify(entry).length < MOST_BYTES) {
    store.append(fileOf(app), [{ id: end.last.id + 1, ...entry }], later);
    return;
  }
  const entries = readHistory(store, app);
  store.write(fileOf(app), withinBounds([...entries, { id: (entries.at(-1)?.id ?? 0) + 1, ...entry }], MOST_BYTES));
}

function outcomeOf({ status, revision, changes, problems }: Omit<HistoryEntry, "id">): string {
  return JSON.stringify([status, revision, changes, problems.map(({ code }) => code)]);
}

/** The oldest failures go first, as `rollback` needs the applies. The newest entries stay whatever they are. */
function withinBounds(entries: readonly HistoryEntry[], mostBytes: number): HistoryEntry[] {
  const sizeOf = (entry: HistoryEntry): number => (Number.isFinite(mostBytes) ? JSON.stringify(entry).length : 0);
  const oldFailures = entries.slice(0, -NEWEST_KEPT).filter(({ status }) => status !== "applied");
  const kept = new Set(entries);
  let bytes = entries.reduce((sum, entry) => sum + sizeOf(entry), 0);
  for (const entry of [...oldFailures, ...entries.slice(0, -1)]) {
    if (kept.size <= MOST_ENTRIES && bytes <= mostBytes) break;
    if (kept.delete(entry)) bytes -= sizeOf(entry);
  }
  return [...kept];
}

export function appsWithHistory(store: Store): string[] {
  return store.list("history", ".jsonl");
}

function fileOf(app: string): string {
  return `history/${fileNameOf(app)}.jsonl`;
}

function kindOf(app: string): Kind<HistoryEntry> {
  return { schema, lost: `the history of ${app}`, grows: true };
}
