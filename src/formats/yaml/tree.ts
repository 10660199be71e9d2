import { readExcerpt } from "./excerpt.js";
import { parseFull } from "./full.js";
import type { YamlNode } from "./node.js";
import { parseSimple, UNUSUAL } from "./simple.js";

export type { ScalarStyle, YamlEntry, YamlList, YamlMap, YamlNode, YamlScalar } from "./node.js";

/** The one document in `text`, or undefined if it holds only comments. A refusal never quotes the source. */
export function parseYaml(text: string, file: string): YamlNode | undefined {
  const simple = parseSimple(text, readExcerpt);
  return simple === UNUSUAL ? parseFull(text, file) : simple;
}
