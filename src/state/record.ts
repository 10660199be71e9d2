import * as z from "zod/mini";
import { problemSchema } from "../problems/schema.js";
import type { Syncs } from "../system/syncs.js";
import { listOf, statusSchema, tableOf, words } from "./schemas.js";
import { fileNameOf, type Kind, type Store } from "./store.js";

const schema = z.lazy(() =>
  z.object({
    /** The digest of each option's last applied value. */
    applied: tableOf(z.string()),
    /** Options that do not read back as they were written, with the digest of what they read as instead. */
    settled: tableOf(z.object({ live: z.string(), writeOnly: z.boolean() })),
    /** For each override, the digests of its value and of the one that it hid when it was first applied. */
    overrides: tableOf(z.object({ value: z.string(), hides: z.string() })),
    /** By key and file: how a key was before we first wrote it, so that going back gives back its type. */
    originals: z.optional(
      tableOf(
        z.object({ source: z.optional(z.string()), left: z.optional(z.string()), added: z.optional(z.number()) }),
      ),
    ),
    /** Which installation of the app all this is about. */
    installation: z.optional(z.string()),
    /** The app's version and address when git's values were last all in place. */
    release: z.optional(z.string()),
    /** The files that its declared values stand in, to find another app that names the same key. */
    files: z.optional(words),
    /** Whether the app has left git, and that has been reported. */
    undeclared: z.optional(z.boolean()),
    /** How the last apply that had anything new to tell ended. */
    result: z.optional(
      z.object({
        status: statusSchema,
        time: z.string(),
        revision: z.nullable(z.string()),
        problems: listOf(problemSchema),
        /** Of the desired values, if they were rolled back. */
        fingerprint: z.optional(z.string()),
      }),
    ),
  }),
);

const left = z.object({ undeclared: z.literal(true) });

/** What was last applied to one app, and how that ended. */
export type AppRecord = z.infer<typeof schema>;

const NO_RECORD: AppRecord = { applied: {}, settled: {}, overrides: {} };

/** How many records a file may hold. Only the last counts, but appending costs a third of replacing. */
const MOST_LINES = 8;

export function readRecord(store: Store, app: string): AppRecord {
  const record = store.readEnd(fileOf(app), kindOf(app))?.last ?? store.read(fileOf(app), kindOf(app)).at(-1);
  return record ?? NO_RECORD;
}

/** Equal texts give equal records, and comparing them costs less than reading one. */
export function recordText(store: Store, app: string): string | undefined {
  return store.text(fileOf(app));
}

/** Undefined for a file that is damaged. */
export function readRecordAndText(store: Store, app: string): { record: AppRecord; text?: string } | undefined {
  const end = store.readEnd(fileOf(app), kindOf(app));
  if (end) return { record: end.last, text: end.text };
  return recordText(store, app) === undefined ? { record: NO_RECORD } : undefined;
}

/** Whether the app has left git, and that has been reported. Every plan asks this of every app that ever left. */
export function isKnownToHaveLeft(store: Store, app: string): boolean {
  return store.readEnd(fileOf(app), { ...kindOf(app), schema: left }) !== undefined;
}

/** The record as far as it holds for this installation: not at all, if it is another one's. */
export function recordFor(record: AppRecord, installation: string | undefined): AppRecord {
  return record.installation === undefined || record.installation === installation ? record : NO_RECORD;
}

export function writeRecord(store: Store, app: string, record: AppRecord): void {
  store.write(fileOf(app), [record]);
}

/** Like `writeRecord`, for work whose journal waits for `later`. */
export function appendRecord(store: Store, app: string, record: AppRecord, later: Syncs): void {
  const end = store.readEnd(fileOf(app), kindOf(app));
  if (end && end.text.length < JSON.stringify(record).length * MOST_LINES) store.append(fileOf(app), [record], later);
  else writeRecord(store, app, record);
}

export function recordedApps(store: Store): string[] {
  return store.list("apps", ".json");
}

/** An option's entry in one of a record's tables, whatever its id: `constructor` is a name like any other. */
export function entryOf<T>(table: Readonly<Record<string, T>>, id: string): T | undefined {
  return Object.hasOwn(table, id) ? table[id] : undefined;
}

function fileOf(app: string): string {
  return `apps/${fileNameOf(app)}.json`;
}

function kindOf(app: string): Kind<AppRecord> {
  return { schema, lost: `the last applied values of ${app}`, grows: true };
}
