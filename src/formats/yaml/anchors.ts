import { LIMITS } from "../../problems/limits.js";
import type { YamlEntry, YamlNode } from "./node.js";

type Refuse = (code: string, message: string, offset: number) => never;

/** The anchors of one document, and what its aliases and merges make of them. */
export class Anchors {
  readonly #text: string;
  readonly #refuse: Refuse;
  readonly #targets = new Map<string, YamlNode>();
  #aliased = 0;

  constructor(text: string, refuse: Refuse) {
    this.#text = text;
    this.#refuse = refuse;
  }

  define(anchor: string, node: YamlNode): YamlNode {
    this.#targets.set(anchor, node);
    return { ...node, anchor };
  }

  alias(name: string, start: number, end: number): YamlNode {
    const target = this.#targets.get(name);
    if (!target) {
      const cause = 'an alias has no anchor above it; quote a value that starts with "*"';
      return this.#refuse("syntax", `is not valid YAML: ${cause}`, start);
    }
    this.#count(target, start);
    return { ...target, alias: name, start, end };
  }

  /** A map's own keys win over merged ones, and an earlier merge over a later. */
  merge(written: YamlEntry[]): YamlEntry[] {
    const merges = (entry: YamlEntry): boolean => entry.key === "<<" && this.#text.startsWith("<<", entry.keyStart);
    if (!written.some(merges)) return written;
    const taken = new Set(written.map((entry) => entry.key));
    return written.flatMap((entry) => {
      if (!merges(entry)) return entry;
      return (entry.value.kind === "list" ? entry.value.items : [entry.value]).flatMap((map) => {
        if (map.kind !== "map") return this.#refuse("syntax", 'is not valid YAML: "<<" can only merge maps', map.start);
        const fresh = map.entries.filter(({ key }) => !taken.has(key));
        for (const { key } of fresh) taken.add(key);
        return fresh.map((merged) => ({ ...merged, merged: true }));
      });
    });
  }

  #count(node: YamlNode, offset: number): void {
    this.#aliased += 1 + (node.kind === "map" ? node.entries.length : 0);
    if (this.#aliased > LIMITS.aliasNodes) {
      this.#refuse("limit", `its aliases expand past the limit of ${LIMITS.aliasNodes} nodes`, offset);
    }
    if (node.kind === "list") for (const item of node.items) this.#count(item, offset);
    if (node.kind === "map") for (const { value } of node.entries) this.#count(value, offset);
  }
}
