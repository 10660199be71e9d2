import * as z from "zod/mini";
import { Problem } from "../problems/problem.js";
import { attempt } from "../problems/refusal.js";
import { problemSchema } from "../problems/schema.js";
import type { KeptSearch } from "../system/ldap.js";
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
const search = z.object({ answer: z.string(), digest: z.string() });
const KIND = { schema: z.object({ apps: tableOf(entry), search: z.optional(search) }), lost: "nothing" };

/** What an app was found in sync by, what its plan warned of, and a hash of all that. */
export type CacheEntry = z.infer<typeof entry>;

export interface Cache {
  readonly apps: ReadonlyMap<string, CacheEntry>;
  readonly search: KeptSearch | undefined;
}

/** As this is only a cache, one that cannot be read is empty, and nobody is told. */
export function readCache({ dir }: Pick<Store, "dir">): Cache {
  const read = attempt(() => new Store(dir).read(FILE, KIND));
  const { apps = {}, search } = (read instanceof Problem ? undefined : read[0]) ?? {};
  return { apps: new Map(Object.entries(apps)), search };
}

/** Adds what was found, and drops the apps that are gone. A cache is worth no wait, and no error. */
export async function updateCache(
  store: Store,
  find: (known: Cache) => Cache,
  exists: (app: string) => boolean,
): Promise<void> {
  const known = readCache(store);
  const { apps: found, search } = find(known);
  const isKnown = [...found].every(([app, { digest }]) => known.apps.get(app)?.digest === digest);
  if (isKnown && search === known.search) return;
  const apps = Object.fromEntries([...known.apps, ...found].filter(([app]) => exists(app)));
  await withLock(store.lock, async () => store.write(FILE, [{ apps, search }]), { timeout: 0 }).catch(() => {});
}
