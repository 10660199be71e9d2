import { scalarNode, type YamlScalar } from "./node.js";

const HEADER = /([|>])(-?)(?: +#[^\r\n]*| *)\r?\n( +)(?=\S)/y;

/**
 * The `|` or `>` scalar at `start`, in a collection indented by `outer`. Undefined if it takes the finer rules of YAML:
 * an indentation given in the header, kept final lines, or folding around blank and indented lines.
 */
export function blockScalarAt(text: string, start: number, outer: number): YamlScalar | undefined {
  HEADER.lastIndex = start;
  const [, style, strip, indent = ""] = HEADER.exec(text) ?? [];
  if (indent.length <= outer) return undefined;
  const lines: string[] = [];
  let [count, end] = [0, start];
  for (let from = HEADER.lastIndex - indent.length; from < text.length; ) {
    const next = text.indexOf("\n", from) + 1 || text.length;
    const line = text.slice(from, next).replace(/\r?\n$/, "");
    if (line.trim() === "") {
      if (!indent.startsWith(line)) return undefined;
      lines.push("");
    } else if (line.startsWith(indent)) [count, end] = [lines.push(line.slice(indent.length)), from + line.length];
    else if (line.search(/[^ ]/) > outer || /^ *\t/.test(line)) return undefined;
    else break;
    from = next;
  }
  lines.length = count;
  if (end === text.length || (style === ">" && lines.some((line) => !/^\S/.test(line)))) return undefined;
  const held = lines.join(style === ">" ? " " : "\n") + (strip ? "" : "\n");
  return scalarNode(held, style === ">" ? "folded" : "literal", start, end);
}
