import { LIMITS } from "../../problems/limits.js";
import { Anchors } from "./anchors.js";
import { blockScalarAt } from "./block-scalar.js";
import type { readExcerpt } from "./excerpt.js";
import { scalarNode, type YamlEntry, type YamlNode, type YamlScalar } from "./node.js";

export const UNUSUAL = Symbol("unusual YAML");

/**
 * Reads ordinary YAML without the cost of loading the library: block maps and lists, anchors, block scalars, and
 * other scalars and flat flow collections of one line. Other entries go to `excerpts`. The rest, and so every
 * mistake, is `UNUSUAL`.
 */
export function parseSimple(text: string, excerpts?: typeof readExcerpt): YamlNode | undefined | typeof UNUSUAL {
  if (/[^\t\n\r -~\xa0-\ufefe\uff00-\ufffd]|\r(?!\n)/.test(text)) return UNUSUAL;
  try {
    return new Reader(text, excerpts).document();
  } catch (thrown) {
    if (thrown === UNUSUAL) return UNUSUAL;
    throw thrown;
  }
}

const KEY = /(?:[\w/$](?:[\w./@+ -]{0,255}[\w./@+-])?|"[^"\\\r\n]{0,255}"|'[^'\r\n]{0,255}'|<<)(?=:(?:[ \r\n]|$))/y;
const NAME = /[&*][\w-]+(?![^ \r\n])/y;
const PLAIN = /(?:[^-?:,[\]{}#&*!|>'"%@` \t\r\n]|-[\w.])[^\r\n]*/y;
const FLOW_PLAIN = /[\w./](?:[\w./@+ -]{0,255}[\w./@+-])?/y;
const SINGLE = /'[^'\r\n]*(?:''[^'\r\n]*){0,255}'/y;
const DOUBLE = /"[^"\\\r\n]*(?:\\(?:["\\nrt]|u[\da-f]{4})[^"\\\r\n]*){0,9999}"/y;

/** `DOUBLE` admits only the escapes that YAML shares with JSON. */
function unquote(source: string): string {
  return source.includes("\\") ? String(JSON.parse(source.replaceAll("\t", "\\t"))) : source.slice(1, -1);
}

class Reader {
  readonly #text: string;
  readonly #anchors: Anchors;
  #readExcerpt: typeof readExcerpt | undefined;
  #at = 0;
  /** The column at which the current node starts; -1 once the text has ended. */
  #indent = 0;

  constructor(text: string, excerpts: typeof readExcerpt | undefined) {
    this.#text = text;
    this.#readExcerpt = excerpts;
    this.#anchors = new Anchors(text, () => {
      throw UNUSUAL;
    });
  }

  document(): YamlNode | undefined {
    this.#startLine(0);
    if (this.#indent === 0 && this.#text.startsWith("---", this.#at)) {
      this.#at += 3;
      if (!this.#endLine()) throw UNUSUAL;
    }
    if (this.#indent < 0) return undefined;
    if (this.#text.startsWith("...", this.#at)) throw UNUSUAL;
    const root = this.#node(1);
    if (this.#indent >= 0) throw UNUSUAL;
    return root;
  }

  /** `outer` is the indentation of the list that it is an item of, if it starts on its dash's line. */
  #node(depth: number, outer = Number.POSITIVE_INFINITY): YamlNode {
    if (depth >= LIMITS.nesting) throw UNUSUAL;
    if (this.#atDash()) return this.#list(depth);
    KEY.lastIndex = this.#at;
    return KEY.test(this.#text) ? this.#map(depth) : this.#inline(outer);
  }

  #map(depth: number): YamlNode {
    const indent = this.#indent;
    const start = this.#at;
    const entries: YamlEntry[] = [];
    let value: YamlNode;
    do {
      const keyStart = this.#at;
      const key = this.#key();
      const keyEnd = this.#at++;
      try {
        value = this.#value(indent, depth);
      } catch (thrown) {
        if (thrown !== UNUSUAL) throw thrown;
        value = this.#excerpt(keyStart, indent, depth);
      }
      entries.push({ key, keyStart, keyEnd, value });
    } while (this.#indent === indent);
    return { kind: "map", flow: false, entries: this.#anchors.merge(entries), start, end: value.end };
  }

  /** What follows the colon of a key at `indent`. */
  #value(indent: number, depth: number): YamlNode {
    const start = this.#at;
    const anchor = this.#skipSpaces() === "&" ? this.#take(NAME).slice(1) : undefined;
    let value: YamlNode;
    if (!this.#endLine()) value = this.#inline(indent, anchor);
    else if (this.#indent > indent) value = this.#below(depth);
    else if (this.#indent === indent && this.#atDash()) value = this.#list(depth + 1);
    else if (anchor === undefined) value = scalarNode("", "plain", start, start);
    else throw UNUSUAL;
    if (this.#indent > indent) throw UNUSUAL;
    return anchor === undefined ? value : this.#anchors.define(anchor, value);
  }

  #excerpt(keyStart: number, indent: number, depth: number): YamlNode {
    const read = this.#readExcerpt?.(this.#text, keyStart, indent, depth);
    if (read === undefined) {
      // The entries around this one would fare no better.
      this.#readExcerpt = undefined;
      throw UNUSUAL;
    }
    this.#startLine(read.next);
    return read.value;
  }

  #list(depth: number): YamlNode {
    const indent = this.#indent;
    const start = this.#at;
    const items: YamlNode[] = [];
    let item: YamlNode;
    do {
      const dash = this.#at++;
      if (this.#endLine()) {
        item = this.#indent > indent ? this.#below(depth) : scalarNode("", "plain", dash + 1, dash + 1);
      } else {
        this.#indent += this.#at - dash;
        item = this.#node(depth + 1, indent);
      }
      items.push(item);
    } while (this.#indent === indent && this.#atDash());
    return { kind: "list", flow: false, items, start, end: item.end };
  }

  /** The collection that starts on the line after a key or a dash. */
  #below(depth: number): YamlNode {
    const node = this.#node(depth + 1);
    if (node.kind === "scalar" || node.flow || node.alias) throw UNUSUAL;
    return node;
  }

  /** A value that starts in the rest of its line. */
  #inline(outer: number, anchor?: string): YamlNode {
    const start = this.#at;
    const first = this.#text[start];
    if (first === "|" || first === ">") {
      const block = blockScalarAt(this.#text, start, outer);
      if (!block) throw UNUSUAL;
      this.#startLine(block.end);
      return block;
    }
    if (first === "*" && anchor === undefined) {
      const alias = this.#anchors.alias(this.#take(NAME).slice(1), start, this.#at);
      if (!this.#endLine()) throw UNUSUAL;
      return alias;
    }
    const node = first === "[" || first === "{" ? this.#flow(first === "{") : (this.#quoted() ?? this.#plain());
    if (!this.#endLine()) throw UNUSUAL;
    return node;
  }

  #key(): string {
    const source = this.#take(KEY);
    return source[0] === '"' || source[0] === "'" ? source.slice(1, -1) : source;
  }

  #plain(): YamlScalar {
    const start = this.#at;
    const rest = this.#take(PLAIN);
    let length = rest.indexOf(" #");
    if (length < 0) length = rest.length;
    while (rest[length - 1] === " ") length--;
    const text = rest.slice(0, length);
    if (text.includes(": ") || text.endsWith(":") || text.includes("\t")) throw UNUSUAL;
    this.#at = start + length;
    return scalarNode(text, "plain", start, this.#at);
  }

  #quoted(): YamlScalar | undefined {
    const start = this.#at;
    const quote = this.#text[start];
    if (quote === '"') return scalarNode(unquote(this.#take(DOUBLE)), "double", start, this.#at);
    if (quote !== "'") return undefined;
    return scalarNode(this.#take(SINGLE).slice(1, -1).replaceAll("''", "'"), "single", start, this.#at);
  }

  #flow(isMap: boolean): YamlNode {
    const start = this.#at++;
    const entries: YamlEntry[] = [];
    const items: YamlNode[] = [];
    while (this.#skipSpaces() !== (isMap ? "}" : "]")) {
      if (items.length + entries.length > 0 && this.#text[this.#at++] !== ",") throw UNUSUAL;
      this.#skipSpaces();
      if (isMap) {
        const keyStart = this.#at;
        const key = this.#key();
        entries.push({ key, keyStart, keyEnd: this.#at++, value: this.#flowScalar() });
      } else items.push(this.#flowScalar());
    }
    const end = ++this.#at;
    return isMap
      ? { kind: "map", flow: true, entries: this.#anchors.merge(entries), start, end }
      : { kind: "list", flow: true, items, start, end };
  }

  #flowScalar(): YamlScalar {
    this.#skipSpaces();
    const start = this.#at;
    return this.#quoted() ?? scalarNode(this.#take(FLOW_PLAIN), "plain", start, this.#at);
  }

  #take(pattern: RegExp): string {
    const start = this.#at;
    pattern.lastIndex = start;
    if (!pattern.test(this.#text)) throw UNUSUAL;
    this.#at = pattern.lastIndex;
    return this.#text.slice(start, this.#at);
  }

  #atDash(): boolean {
    return this.#text[this.#at] === "-" && " \r\n".includes(this.#text[this.#at + 1] ?? "\n");
  }

  /** Returns the character that follows them. */
  #skipSpaces(): string {
    while (this.#text[this.#at] === " ") this.#at++;
    return this.#text[this.#at] ?? "\n";
  }

  /** Moves to the next line with content, if no more than a comment is left on this one. */
  #endLine(): boolean {
    const next = this.#skipSpaces();
    if (next !== "\n" && next !== "\r" && !(next === "#" && this.#text[this.#at - 1] === " ")) return false;
    this.#startLine(this.#nextLine());
    return true;
  }

  #startLine(offset: number): void {
    for (let start = offset; start < this.#text.length; start = this.#nextLine()) {
      this.#at = start;
      const first = this.#skipSpaces();
      this.#indent = this.#at - start;
      if (first !== "\n" && first !== "\r" && first !== "#") return;
    }
    this.#indent = -1;
  }

  #nextLine(): number {
    return this.#text.indexOf("\n", this.#at) + 1 || this.#text.length;
  }
}
