import type { HostConfig } from "../config/model.js";
import type { Panel } from "../panel/model.js";
import { LIMITS } from "../problems/limits.js";
import { byLine, Problem } from "../problems/problem.js";
import { attempt, problemsOf, refuse } from "../problems/refusal.js";
import { type AppDocument, parseDocument, type Raw, rawEntries } from "./document.js";
import type { Declared, Desired, FileBytes, Repo } from "./model.js";
import { readRepoFile } from "./paths.js";
import { follow } from "./references.js";
import { doubt, isReference, type Reference, writtenValue } from "./written.js";

type Secrets = HostConfig["secrets"] | undefined;

/** What the repo declares for an app, with every problem of its files. Without `secrets`, none is read. */
export async function loadDesired(repo: Repo, app: string, panel: Panel, secrets: Secrets): Promise<Desired> {
  const problems = [...(repo.apps.get(app)?.problems ?? [])];
  const files: FileBytes[] = [];
  const documents: AppDocument[] = [];
  for (const file of namesOf(repo, app)) {
    const failure = attempt(() => {
      const read = readListed(repo, file);
      documents.push(parseDocument(read.bytes, file, panel));
      files.push(read);
    });
    if (failure instanceof Problem) problems.push(failure);
  }
  const desired = await readValues(documents, repo.dir, secrets);
  return { ...desired, files, problems: [...problems, ...desired.problems] };
}

/** The files that `loadDesired` would read, as they were when this repo was first asked for them. */
export function readAppFiles(repo: Repo, app: string): FileBytes[] {
  return namesOf(repo, app).map((file) => readOnce(repo, file));
}

function namesOf(repo: Repo, app: string): string[] {
  const { common = [], override = [] } = repo.apps.get(app) ?? {};
  return [common, override].flat();
}

const READ = new WeakMap<Repo, Map<string, FileBytes>>();

function readOnce(repo: Repo, file: string): FileBytes {
  const known = READ.get(repo) ?? new Map<string, FileBytes>();
  const read = known.get(file) ?? readListed(repo, file);
  READ.set(repo, known.set(file, read));
  return read;
}

function readListed({ dir }: Repo, file: string): FileBytes {
  const bytes = readRepoFile(dir, file, LIMITS.documentBytes);
  if (bytes === undefined) refuse("file_missing", "was removed while it was being read; try again", { file });
  return { file, bytes };
}

/** An app's keys with overrides merged in, for a panel that depends on them. `loadDesired` reports what is wrong. */
export function rawKeys(repo: Repo, app: string): Map<string, Raw> {
  return rawFiles(repo, app)?.keys() ?? new Map();
}

/** `rawKeys` on demand, and bytes that are the same only for the same files. */
export function rawFiles(repo: Repo, app: string): { bytes: Uint8Array; keys(): Map<string, Raw> } | undefined {
  if (!repo.apps.has(app)) return undefined;
  const files = namesOf(repo, app).flatMap((file) => orNothing(() => [readOnce(repo, file)]));
  return {
    bytes: Buffer.concat(files.flatMap(({ file, bytes }) => [Buffer.from(`${file}\0${bytes.length}\0`), bytes])),
    keys: () => new Map(files.flatMap(({ file, bytes }) => orNothing(() => rawEntries(bytes, file)))),
  };
}

function orNothing<T>(read: () => readonly T[]): readonly T[] {
  const found = attempt(read);
  return found instanceof Problem ? [] : found;
}

/** The values of documents of which a later one overrides an earlier. References to files start from `dir`. */
export async function readValues(documents: readonly AppDocument[], dir: string, secrets: Secrets): Promise<Desired> {
  const values = new Map<string, Declared>();
  const hidden = new Map<string, Declared["hides"]>();
  const unresolved = new Map<string, Reference>();
  const problems: Problem[] = [];
  for (const document of documents) {
    const { file, text } = document;
    const later = documents.slice(documents.indexOf(document) + 1);
    const found = [...document.problems];
    for (const [id, key] of document.keys) {
      const { line } = key;
      try {
        const written = writtenValue(key, text);
        if (later.some(({ keys }) => keys.has(id))) {
          // Not followed: this host need not have the secret that it overrides.
          hidden.set(id, { text: typeof written === "string" ? written : JSON.stringify(written), file, line });
          continue;
        }
        if (isReference(written)) unresolved.set(id, written);
        const followed = isReference(written) ? await follow(written, key.option, dir, secrets) : { input: written };
        unresolved.delete(id);
        const refersTo = isReference(written) && written.from === "file" ? written.target : undefined;
        const reference = isReference(written) ? written : undefined;
        values.set(id, { ...followed, file, line, refersTo, reference, hides: hidden.get(id) });
        const warning = doubt(key, text);
        if (warning) found.push(warning.at({ file, line, option: id }));
      } catch (thrown) {
        found.push(problemsOf(thrown)[0].at({ file, line, option: id }));
      }
    }
    problems.push(...byLine(found));
  }
  return { values, unresolved, problems };
}
