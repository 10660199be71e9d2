import * as z from "zod/mini";
import { once, problemShape, statusShape, storedShape } from "./shapes.js";
import type { Store } from "./store.js";

const MOST_ENTRIES = 100;
const MOST_BYTES = 2 * 1024 * 1024;

const schema = once(() => {
  const shown = z.union([z.string(), z.number(), z.boolean(), z.readonly(z.array(z.string())), z.null()]);
  return z.object({
    id: z.number(),
    time: z.string(),
    durationMs: z.number(),
    revision: z.nullable(z.string()),
    author: z.nullable(z.string()),
    status: statusShape(),
    /** For a `rollback`, the entry whose values it went back to; 0 is before the first. */
    rollbackTo: z.optional(z.number()),
    changes: z.array(z.object({ option: z.string(), from: shown, to: shown, cause: z.enum(["git", "host", "both"]) })),
    services: z.array(z.string()),
    problems: z.array(problemShape()),
    /** The changes in full, for `rollback`, but for secrets and very large values. */
    values: z.array(z.object({ option: z.string(), from: storedShape(), to: storedShape() })),
  });
});

export type HistoryEntry = z.infer<ReturnType<typeof schema>>;

/** Oldest first. */
export function readHistory(store: Store, app: string): HistoryEntry[] {
  return store.read(fileOf(app), { schema, lost: `the history of ${app}`, grows: true });
}

/** Adds an entry, and drops the oldest ones past the bounds. */
export function addToHistory(store: Store, app: string, entry: Omit<HistoryEntry, "id">): void {
  const entries = readHistory(store, app);
  const added = { id: (entries.at(-1)?.id ?? 0) + 1, ...entry };
  const kept = [added];
  let bytes = JSON.stringify(added).length;
  for (const older of entries.toReversed()) {
    bytes += JSON.stringify(older).length;
    if (kept.length === MOST_ENTRIES || bytes > MOST_BYTES) break;
    kept.unshift(older);
  }
  const onlyGrows = entries.length > 0 && kept.length > entries.length && store.isWhole(fileOf(app));
  if (onlyGrows) store.append(fileOf(app), [added]);
  else store.write(fileOf(app), kept);
}

export function appsWithHistory(store: Store): string[] {
  return store.list("history", ".jsonl");
}

function fileOf(app: string): string {
  return `history/${app}.jsonl`;
}
