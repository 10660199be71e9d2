import * as is from "../json/shapes.js";
import type { Store } from "./store.js";

const stamp = is.nullable(is.object({ revision: is.nullable(is.text), time: is.text }));
const shape = is.object({ attempted: stamp, applied: stamp });

/** The newest revision that was tried, and the newest that every app reached, each with when it first was. */
export type Revisions = is.Of<typeof shape>;

export function readRevisions(store: Store): Revisions {
  const [found] = store.read("revisions.json", { shape, lost: "which revision was last applied" });
  return found ?? { attempted: null, applied: null };
}

export function writeRevisions(store: Store, revisions: Revisions): void {
  store.write("revisions.json", [revisions]);
}
