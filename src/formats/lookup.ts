import { compilePattern } from "../patterns/pattern.js";
import { didYouMean } from "../problems/nearest.js";
import { Problem } from "../problems/problem.js";
import { refuse } from "../problems/refusal.js";
import { anchoredRange } from "./anchor.js";
import type { KeyPath } from "./model.js";
import type { Entry, Literal, Outline, Range } from "./syntax.js";

export type Key = Entry & { readonly literal: () => Literal };

/** The key that a bind's path names, by the same rules in every syntax. */
export function findKey(text: string, outline: Outline, path: KeyPath): Key {
  let scope: Scope = { entries: outline.entries, ranges: [{ start: 0, end: text.length }] };
  for (let step = 0; step < path.length - 1; step++) {
    const outer = path[step] ?? "";
    const parents = named(scope, outer.replace(/^\[(.+)\]$/, "$1"), holdsKeys);
    if (parents.length > 0) {
      scope = within(scope, new Set(parents));
      continue;
    }
    // A file without nesting spells a parent as the start of the name: `db.port`.
    const flat = named(scope, path.slice(step).join("."), isKey)[0];
    if (flat) return flat;
    const range = anchoredRange(text, outline, scope.ranges, outer);
    if (!range) refuse("key_missing", `has no key "${path.join(">")}": no section, key or line matches "${outer}"`);
    scope = {
      entries: scope.entries.filter(({ start }) => start >= range.start && start < range.end),
      ranges: [range],
    };
  }
  const name = path.at(-1) ?? "";
  const key = named(scope, name, isKey)[0] ?? matching(scope, name);
  if (key) return key.holdsKeys ? (named(within(scope, new Set([key])), name, isKey)[0] ?? key) : key;
  const names = scope.entries.filter(isKey).map((entry) => entry.name);
  refuse("key_missing", `has no key "${path.join(">")}"${didYouMean(name, names.slice(0, SUGGESTED))}`);
}

export function isKey(entry: Entry): entry is Key {
  return entry.literal !== undefined;
}

/** How many names are weighed for a suggestion. */
const SUGGESTED = 2_000;

interface Scope {
  readonly entries: readonly Entry[];
  readonly ranges: readonly Range[];
  readonly parents?: ReadonlySet<Entry | undefined>;
}

function holdsKeys(entry: Entry): entry is Entry {
  return entry.holdsKeys;
}

/** Exact case, else any case, else by dotted name. A parent's own children come before deeper ones. */
function named<Found extends Entry>(scope: Scope, name: string, fits: (entry: Entry) => entry is Found): Found[] {
  if (name === "") return [];
  let found = scope.entries.filter((entry) => entry.name === name).filter(fits);
  if (found.length === 0) {
    const lower = name.toLowerCase();
    const candidates = scope.entries.filter(fits);
    found = candidates.filter((entry) => entry.name.toLowerCase() === lower);
    const parts = partsOf(name);
    if (found.length === 0 && parts.length > 0) found = candidates.filter((entry) => endsIn(entry, parts));
  }
  const own = found.filter((entry) => scope.parents?.has(entry.parent));
  return own.length > 0 ? own : found;
}

/** YunoHost takes a key for a pattern. Dots and brackets alone make none here, as plain names have them. */
function matching(scope: Scope, name: string): Key | undefined {
  if (!/\[\[:|\\[sdw]|[*+?|]/.test(name)) return undefined;
  const pattern = compilePattern(`(?i)^(?:${name.replace(/\[\[:(?:space|blank):\]\]/g, "\\s")})$`);
  const keys = scope.entries.filter(isKey);
  return pattern instanceof Problem ? undefined : keys[pattern.findIndex(keys.map((key) => key.name))];
}

/** `a.b`, `a\.b`, `$a['b']` and `a[b]` all name `b` in `a`. */
function partsOf(name: string): string[] {
  return name.toLowerCase().match(/[^.:[\]'"$\\=]+/g) ?? [];
}

function endsIn(entry: Entry, parts: readonly string[]): boolean {
  let left = parts.length;
  for (let at: Entry | undefined = entry; at && left > 0; at = at.parent) {
    if (at === entry && !at.name.toLowerCase().includes(parts[left - 1] ?? "")) return false;
    const own = partsOf(at.name);
    while (own.length > 0 && left > 0) if (own.pop() !== parts[--left]) return false;
  }
  return left === 0;
}

function within(scope: Scope, parents: ReadonlySet<Entry>): Scope {
  const inside = new Set<Entry | undefined>(parents);
  const entries = scope.entries.filter((entry) => inside.has(entry.parent) && inside.add(entry));
  const ranges = scope.entries.filter((entry) => inside.has(entry)).map(({ start, end }) => ({ start, end }));
  return { entries, ranges, parents };
}
