// An app that is in sync by some bytes alone need not be parsed again while they hash the same.
import { createHash } from "node:crypto";
import { type Content, contentOf } from "../../app/contents.js";
import type { AppEntry, Live } from "../../app/model.js";
import { byLine, isError, Problem } from "../../problems/problem.js";
import { attempt } from "../../problems/refusal.js";
import { readAppFiles } from "../../repo/desired.js";
import type { FileBytes } from "../../repo/model.js";
import { sourceOf } from "../../repo/references.js";
import { type Cache, type CacheEntry, updateCache } from "../../state/cache.js";
import { Journal } from "../../state/journal.js";
import { readRecordAndText, recordFor, recordText } from "../../state/record.js";
import { readSuspension } from "../../state/suspensions.js";
import { searchToKeep } from "../../system/ldap.js";
import { Diagnostics } from "../report/diagnostics.js";
import type { AppReport } from "../report/report.js";
import type { Run } from "../run.js";
import { compare } from "./compare.js";
import type { Reading } from "./model.js";
import { targetsOf } from "./targets.js";
import { undeclaredOptions } from "./undeclared.js";

/** A hash of our own source, which the build puts in. */
declare const BUILD: string | undefined;

/** What a plan was made from. */
interface Basis {
  readonly key: string;
  readonly record: string | undefined;
  readonly desired: readonly FileBytes[];
  /** For each of the entry's references. */
  readonly sources: readonly (Uint8Array | undefined)[];
  /** For each of the entry's files. */
  readonly contents: readonly Content[];
}

/** Compares the app's last live values once more, and hashes the very bytes that they came from. */
export function cacheEntryOf(run: Run, reading: Reading, live: Live): CacheEntry | undefined {
  const entry = attempt(() => {
    const { app, desired, digests, mask } = reading;
    const key = ownPanelOnly(run, app.id)?.cacheKey();
    if (key === undefined || desired.files === undefined) return;
    if ([...live.values()].some((read) => read.live.state === "unreadable")) return;
    // A record that is lost or changed by another process is mended only by a full check.
    const stored = readRecordAndText(run.store, app.id);
    const record = stored && recordFor(stored.record, app.installation);
    if (record === undefined || Object.keys(record.settled).length > 0) return;
    const { targets, problems: skipped } = targetsOf(desired, live);
    const compared = compare(targets, { record, digests });
    // A warning of a bound file may be of one that could not be read, and so not be hashed.
    if (compared.differences.length > 0 || compared.problems.length > 0) return;
    const problems = [
      ...undeclaredOptions(run, { ...reading, record }),
      ...byLine([...desired.problems, ...skipped]),
      ...(app.warnings?.() ?? []),
    ];
    const contents = app.contents?.();
    if (contents === undefined || problems.some(isError)) return;

    const followed = [...desired.values.values()].flatMap(({ reference, source }) =>
      reference ? { ...reference, source } : [],
    );
    const files = [...contents.keys()].sort();
    const found = {
      files,
      // An age value stands in the desired files, and needs only the host's key.
      references: followed.map(({ from, target }) => ({ from, target: from === "age" ? "" : target })),
      warnings: new Diagnostics(mask).masked(problems).problems,
    };
    const sources = followed.map(({ source }) => source?.reveal());
    const read = files.flatMap((name) => contents.get(name) ?? []);
    const basis = { key, record: stored?.text, desired: desired.files, sources, contents: read };
    return { ...found, digest: digestOf(run, found, basis) };
  });
  return entry instanceof Problem ? undefined : entry;
}

/** Leaves entries to the plans of other processes. */
export function keepInCache({ host, store, catalog }: Run, apps: ReadonlyMap<string, CacheEntry>): Promise<void> {
  const root = host.config.yunohost?.manage.length ? host.yunohost?.root : undefined;
  const find = ({ search }: Cache): Cache => ({
    apps,
    search: root === undefined ? undefined : searchToKeep(root, search),
  });
  return updateCache(store, find, (app) => catalog.find(app) !== undefined);
}

/** What a plan of the app would report, if nothing has moved. It reads everything again: no time stamp has a say. */
export function cachedReport(run: Run, app: string, entry: CacheEntry | undefined): AppReport | undefined {
  if (entry === undefined || attempt(() => holds(run, app, entry)) !== true) return undefined;
  return { app, status: "in_sync", changes: [], services: [], problems: entry.warnings, messages: [] };
}

function holds(run: Run, app: string, entry: CacheEntry): boolean {
  const { host, repo, store } = run;
  const found = repo.apps.get(app)?.problems.length === 0 ? ownPanelOnly(run, app) : undefined;
  const key = found?.cacheKey();
  if (found === undefined || key === undefined) return false;
  if (host.yunohost?.isBusy || new Journal(store, app).exists || readSuspension(store, app)) return false;
  const basis = {
    key,
    record: recordText(store, app),
    desired: readAppFiles(repo, app),
    sources: entry.references.map((reference) => sourceOf(reference, repo.dir, host.config.secrets)),
    contents: entry.files.map(found.contentOf ?? contentOf),
  };
  return digestOf(run, entry, basis) === entry.digest;
}

function ownPanelOnly({ catalog, repo }: Run, app: string): AppEntry | undefined {
  return repo.panel(app) ? undefined : catalog.find(app);
}

function digestOf({ digests }: Run, entry: Omit<CacheEntry, "digest">, basis: Basis): string {
  const { key, record, desired, sources, contents } = basis;
  const engine = [typeof BUILD === "string" && BUILD, process.version, digests.keyText];
  const names = [desired.map(({ file }) => file), contents.map(({ path }) => path)];
  const parts = [...desired.map(({ bytes }) => bytes), ...sources, ...contents.map(({ bytes }) => bytes)];
  const sizes = parts.map((bytes) => bytes?.length);
  const facts = [engine, entry.files, entry.references, entry.warnings, key, record, names, sizes];
  const hash = createHash("sha256").update(JSON.stringify(facts));
  for (const bytes of parts) if (bytes) hash.update(bytes);
  return hash.digest("base64");
}
