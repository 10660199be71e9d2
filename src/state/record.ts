import * as z from "zod/mini";
import { once, problemShape, statusShape } from "./shapes.js";
import type { Store } from "./store.js";

const schema = once(() =>
  z.object({
    /** The mark of each option's last applied value. */
    applied: z.record(z.string(), z.string()),
    /** Options that do not read back as they were written, with the mark of what they read as instead. */
    settled: z.record(z.string(), z.object({ live: z.string(), writeOnly: z.boolean() })),
    /** For each override, the marks of its value and of the one that it hid when it was first applied. */
    overrides: z.record(z.string(), z.object({ value: z.string(), hides: z.string() })),
    /** How the last apply that had anything new to tell ended. */
    result: z.optional(
      z.object({
        status: statusShape(),
        time: z.string(),
        revision: z.nullable(z.string()),
        problems: z.array(problemShape()),
        /** Of the desired values, if they were rolled back. */
        fingerprint: z.optional(z.string()),
      }),
    ),
  }),
);

/** What is remembered of one app. */
export type AppRecord = z.infer<ReturnType<typeof schema>>;

export function readRecord(store: Store, app: string): AppRecord {
  const [record] = store.read(`apps/${app}.json`, { schema, lost: `the last applied values of ${app}` });
  return record ?? { applied: {}, settled: {}, overrides: {} };
}

export function writeRecord(store: Store, app: string, record: AppRecord): void {
  store.write(`apps/${app}.json`, [record]);
}

export function recordedApps(store: Store): string[] {
  return store.list("apps", ".json");
}

/** An option's entry in one of a record's tables, whatever its id: `constructor` is a name like any other. */
export function entryOf<T>(table: Readonly<Record<string, T>>, id: string): T | undefined {
  return Object.hasOwn(table, id) ? table[id] : undefined;
}
