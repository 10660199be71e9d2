import * as is from "../json/shapes.js";
import type { Store } from "./store.js";

const shape = is.object({ reason: is.text, since: is.text, until: is.nullable(is.text) });

export type Suspension = is.Of<typeof shape>;

/** The app's suspension, unless it has run out. */
export function readSuspension(store: Store, app: string): Suspension | undefined {
  const [found] = store.read(fileOf(app), { shape, lost: `the suspension of ${app}` });
  return found?.until && Date.parse(found.until) <= Date.now() ? undefined : found;
}

export function writeSuspension(store: Store, app: string, suspension: Suspension | undefined): void {
  if (suspension) store.write(fileOf(app), [suspension]);
  else store.remove(fileOf(app));
}

export function suspendedApps(store: Store): string[] {
  return store.list("suspended", ".json");
}

export function suspensionFile(store: Store, app: string): string {
  return `${store.dir}/${fileOf(app)}`;
}

function fileOf(app: string): string {
  return `suspended/${app}.json`;
}
