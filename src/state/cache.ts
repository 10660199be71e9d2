import * as z from "zod/mini";
import { Problem } from "../problems/problem.js";
import { attempt } from "../problems/refusal.js";
import { problemSchema } from "../problems/schema.js";
import { withLock } from "../system/lock.js";
import { listOf, tableOf, words } from "./schemas.js";
import { Store } from "./store.js";

const FILE = "cache.json";
const entry = z.object({
  files: words,
  references: listOf(z.object({ from: z.enum(["file", "secret", "age"]), target: z.string() })),
  warnings: listOf(problemSchema),
  digest: z.string(),
});
const KIND = { schema: z.object({ apps: tableOf(entry) }), lost: "nothing" };

/** What an app was found in sync by, what its plan warned of, and a hash of all that. */
export type CacheEntry = z.infer<typeof entry>;

/** By app. As this is only a cache, one that cannot be read is empty, and nobody is told. */
export function readCache({ dir }: Store): Map<string, CacheEntry> {
  const read = attempt(() => new Store(dir).read(FILE, KIND));
  return new Map(read instanceof Problem ? [] : Object.entries(read[0]?.apps ?? {}));
}

/** Adds what was found, and drops the apps that are gone. A cache is worth no wait, and no error. */
export async function updateCache(
  store: Store,
  found: ReadonlyMap<string, CacheEntry>,
  exists: (app: string) => boolean,
): Promise<void> {
  const known = readCache(store);
  if ([...found].every(([app, { digest }]) => known.get(app)?.digest === digest)) return;
  const apps = Object.fromEntries([...known, ...found].filter(([app]) => exists(app)));
  await withLock(store.lock, async () => store.write(FILE, [{ apps }]), { timeout: 0 }).catch(() => {});
}
