import { printParseErrorCode, visit } from "jsonc-parser";
import { lineAt } from "../formats/text.js";
import { scalarNode, type YamlEntry, type YamlNode } from "../formats/yaml/node.js";
import { LIMITS } from "../problems/limits.js";
import { refuse } from "../problems/refusal.js";

interface Open {
  readonly start: number;
  readonly keys: Omit<YamlEntry, "value">[];
  readonly values: YamlNode[];
}

/** JSON as the tree that YAML has. A YAML parser would take its comments, which editors allow, for part of a key. */
export function parseJson(text: string, file: string): YamlNode | undefined {
  const top: Open = { start: 0, keys: [], values: [] };
  const outer: Open[] = [];
  let open = top;
  const begin = (start: number): void => {
    if (outer.push(open) > LIMITS.nesting) {
      const message = `its nesting is deeper than the limit of ${LIMITS.nesting} levels`;
      refuse("limit", message, { file, line: lineAt(text, start) });
    }
    open = { start, keys: [], values: [] };
  };
  const finish = (node: YamlNode): void => {
    open = outer.pop() ?? top;
    open.values.push(node);
  };
  const visitor: Parameters<typeof visit>[1] = {
    onObjectBegin: begin,
    onArrayBegin: begin,
    onObjectProperty: (key, keyStart, length) => open.keys.push({ key, keyStart, keyEnd: keyStart + length }),
    onLiteralValue: (value: unknown, start, length) => {
      const end = start + length;
      const quoted = typeof value === "string";
      open.values.push(scalarNode(quoted ? value : text.slice(start, end), quoted ? "double" : "plain", start, end));
    },
    onArrayEnd: (offset) =>
      finish({ kind: "list", flow: true, items: open.values, start: open.start, end: offset + 1 }),
    onObjectEnd: (offset) => {
      const entries = open.values.flatMap((value, index) => {
        const key = open.keys[index];
        return key ? { ...key, value } : [];
      });
      finish({ kind: "map", flow: true, entries, start: open.start, end: offset + 1 });
    },
    onError: (code, offset) => {
      const words = printParseErrorCode(code).replace(/(?<=.)(?=[A-Z])/g, " ");
      const cause = /[“”„‘’]/.test(text[offset] ?? "") ? 'typographic (smart) quotes; use "' : words.toLowerCase();
      refuse("syntax", `is not valid JSON: ${cause}`, { file, line: lineAt(text, offset) });
    },
  };
  visit(text, visitor, { allowTrailingComma: true, allowEmptyContent: true });
  return top.values[0];
}
