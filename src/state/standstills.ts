import * as is from "../json/shapes.js";
import { Problem } from "../problems/problem.js";
import { attempt } from "../problems/refusal.js";
import { Store } from "./store.js";

const FILE = "cache.json";
const standstill = is.object({ files: is.list(is.text), digest: is.text });
const KIND = { shape: is.object({ apps: is.table(standstill) }), lost: "nothing" };

/** The host's files that an app was found in sync by, and a hash of them and of its desired state. */
export type Standstill = is.Of<typeof standstill>;

/** By app. As this is only a cache, one that cannot be read is empty, and nobody is told. */
export function readStandstills({ dir }: Store): Map<string, Standstill> {
  const read = attempt(() => new Store(dir).read(FILE, KIND));
  return new Map(read instanceof Problem ? [] : Object.entries(read[0]?.apps ?? {}));
}

/** Call inside the lock. A cache that cannot be written costs only time. */
export function writeStandstills({ dir }: Store, standstills: ReadonlyMap<string, Standstill>): void {
  attempt(() => new Store(dir).write(FILE, [{ apps: Object.fromEntries(standstills) }]));
}
