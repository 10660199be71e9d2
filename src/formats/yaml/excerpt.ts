import { LIMITS } from "../../problems/limits.js";
import { Problem } from "../../problems/problem.js";
import { attempt } from "../../problems/refusal.js";
import { parseFull } from "./full.js";
import type { YamlNode } from "./node.js";

/**
 * Reads one entry of a block map through the library, which on a whole large file would take ten times as long.
 * Returns its value and where the next starts; nothing if it has a mistake, or may depend on the rest of the file.
 */
export function readExcerpt(
  text: string,
  keyStart: number,
  indent: number,
  depth: number,
): { value: YamlNode; next: number } | undefined {
  const sibling = new RegExp(`\\n(?= {0,${indent}}[^ #\\r\\n])(?! {${indent}}-\\s)`, "g");
  sibling.lastIndex = keyStart;
  const next = sibling.test(text) ? sibling.lastIndex : text.length;
  const excerpt = " ".repeat(indent) + text.slice(keyStart, next);
  if (/[\s[{,:][&*]/.test(excerpt)) return undefined;
  const root = attempt(() => parseFull(excerpt, ""));
  const [entry, more] = root instanceof Problem || root?.kind !== "map" ? [] : root.entries;
  if (!entry || more || entry.merged || depth + depthOf(entry.value) > LIMITS.nesting) return undefined;
  return { value: moved(entry.value, keyStart - indent), next };
}

function depthOf(node: YamlNode): number {
  if (node.kind === "scalar") return 0;
  const children = node.kind === "list" ? node.items : node.entries.map(({ value }) => value);
  return 1 + children.reduce((deepest, child) => Math.max(deepest, depthOf(child)), 0);
}

function moved(node: YamlNode, by: number): YamlNode {
  const range = { start: node.start + by, end: node.end + by };
  if (node.kind === "scalar") return { ...node, ...range };
  if (node.kind === "list") return { ...node, ...range, items: node.items.map((item) => moved(item, by)) };
  const entries = node.entries.map((entry) => ({
    ...entry,
    keyStart: entry.keyStart + by,
    keyEnd: entry.keyEnd + by,
    value: moved(entry.value, by),
  }));
  return { ...node, ...range, entries };
}
