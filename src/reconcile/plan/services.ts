import type { App } from "../../app/model.js";
import type { Option } from "../../panel/model.js";
import { Problem, warning } from "../../problems/problem.js";
import { attempt, refuse } from "../../problems/refusal.js";
import type { JournalView } from "../../state/journal.js";
import type { Reading, Target } from "./model.js";

/** Neither an option of the reload command nor one of systemctl's globs. */
export const SERVICE_NAME = /^\w[\w@:.\\-]*$/;

/** The services of these options and those still owed: each once, and nginx last, as it fronts the others. */
export function servicesOf(
  { app, live }: Reading,
  changed: readonly Target[],
  unfinished: JournalView,
): { services: string[]; problems: Problem[] } {
  const owed = unfinished.all("service").map(({ name }) => name);
  const named = owed.length > 0 ? [...live.values()].flatMap(({ option }) => knownNamesOf(app, option)) : [];
  const dropped = owed.filter((name) => !named.includes(name));
  const names = new Set([
    ...owed.filter((name) => named.includes(name)),
    ...changed.flatMap(({ option }) => namesOf(app, option)),
  ]);
  for (const name of names) {
    if (!SERVICE_NAME.test(name)) refuse("bad_service", `${JSON.stringify(name)} is not the name of a service`);
  }
  const why = (name: string): string =>
    `a reload of service ${name} was owed, and is dropped: the panel no longer names it`;
  return { services: nginxLast(names), problems: dropped.map((name) => warning("reload_dropped", why(name))) };
}

export function namesOf(app: App, option: Option): string[] {
  return option.services.map((name) => app.fill(name));
}

/** Those that can be told, and that are names. */
export function knownNamesOf(app: App, option: Option): string[] {
  const names = attempt(() => namesOf(app, option));
  return names instanceof Problem ? [] : names.filter((name) => SERVICE_NAME.test(name));
}

export function nginxLast(names: Iterable<string>): string[] {
  return [...names].sort((a, b) => Number(a === "nginx") - Number(b === "nginx"));
}
