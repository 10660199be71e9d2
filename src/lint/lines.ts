import type { Entry } from "../formats/syntax.js";
import { lineAt } from "../formats/text.js";
import { toml } from "../formats/toml.js";

/** The line on which a path of keys is written, or else that of the nearest table that holds it. */
export type LineOf = (path: readonly string[]) => number;

export function tomlLines(text: string): LineOf {
  const keyOf = (entry: Entry | undefined): string =>
    entry ? keyOf(entry.parent) + (entry.name && `\0${entry.name}`) : "";
  const starts = new Map(
    toml
      .scan(text)
      .entries.toReversed()
      .map((entry) => [keyOf(entry), entry.start]),
  );
  return (path) => {
    const found = path.map((_, last) => starts.get(`\0${path.slice(0, last + 1).join("\0")}`));
    return lineAt(text, found.findLast((start) => start !== undefined) ?? 0);
  };
}

/** Finds each key after the one before it, which suits both shapes of a JSON panel. */
export function jsonLines(text: string): LineOf {
  return (path) =>
    lineAt(
      text,
      path.reduce((from, key) => Math.max(from, text.indexOf(JSON.stringify(key), from + 1)), 0),
    );
}
