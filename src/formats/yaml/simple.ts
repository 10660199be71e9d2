import { LIMITS } from "../../problems/limits.js";
import { scalarNode, type YamlEntry, type YamlNode, type YamlScalar } from "./node.js";

export const UNUSUAL = Symbol("unusual YAML");

/**
 * Reads ordinary YAML without the cost of loading the library: block maps and lists, with scalars and flat flow
 * collections of one line. Anything else, and so every mistake, is `UNUSUAL`.
 */
export function parseSimple(text: string): YamlNode | undefined | typeof UNUSUAL {
  if (/[^\n\r -~\xa0-\ufefe\uff00-\ufffd]|\r(?!\n)/.test(text)) return UNUSUAL;
  try {
    return new Reader(text).document();
  } catch (thrown) {
    if (thrown === UNUSUAL) return UNUSUAL;
    throw thrown;
  }
}

const KEY = /\w[\w./@+-]{0,255}(?=:(?:[ \r\n]|$))/y;
const PLAIN = /(?:[^-?:,[\]{}#&*!|>'"%@` \r\n]|-[\w.])[^\r\n]*/y;
const FLOW_PLAIN = /[\w./](?:[\w./@+ -]{0,255}[\w./@+-])?/y;
const SINGLE = /'[^'\r\n]*(?:''[^'\r\n]*){0,255}'/y;
const DOUBLE = /"[^"\\\r\n]*"/y;

class Reader {
  readonly #text: string;
  #at = 0;
  /** The column at which the current node starts; -1 once the text has ended. */
  #indent = 0;

  constructor(text: string) {
    this.#text = text;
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

  #node(depth: number): YamlNode {
    if (depth >= LIMITS.nesting) throw UNUSUAL;
    if (this.#atDash()) return this.#list(depth);
    KEY.lastIndex = this.#at;
    return KEY.test(this.#text) ? this.#map(depth) : this.#inline();
  }

  #map(depth: number): YamlNode {
    const indent = this.#indent;
    const start = this.#at;
    const entries: YamlEntry[] = [];
    let value: YamlNode;
    do {
      const keyStart = this.#at;
      const key = this.#take(KEY);
      const keyEnd = this.#at++;
      if (!this.#endLine()) value = this.#inline();
      else if (this.#indent > indent) value = this.#below(depth);
      else if (this.#indent === indent && this.#atDash()) value = this.#list(depth + 1);
      else value = scalarNode("", "plain", keyEnd + 1, keyEnd + 1);
      entries.push({ key, keyStart, keyEnd, value });
    } while (this.#indent === indent);
    return { kind: "map", flow: false, entries, start, end: value.end };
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
        item = this.#node(depth + 1);
      }
      items.push(item);
    } while (this.#indent === indent && this.#atDash());
    return { kind: "list", flow: false, items, start, end: item.end };
  }

  /** The collection that starts on the line after a key or a dash. */
  #below(depth: number): YamlNode {
    const node = this.#node(depth + 1);
    if (node.kind === "scalar" || node.flow) throw UNUSUAL;
    return node;
  }

  /** A value that fills the rest of its line. */
  #inline(): YamlNode {
    const first = this.#text[this.#at];
    const node = first === "[" || first === "{" ? this.#flow(first === "{") : (this.#quoted() ?? this.#plain());
    if (!this.#endLine()) throw UNUSUAL;
    return node;
  }

  #plain(): YamlScalar {
    const start = this.#at;
    const rest = this.#take(PLAIN);
    let length = rest.indexOf(" #");
    if (length < 0) length = rest.length;
    while (rest[length - 1] === " ") length--;
    const text = rest.slice(0, length);
    if (text.includes(": ") || text.endsWith(":")) throw UNUSUAL;
    this.#at = start + length;
    return scalarNode(text, "plain", start, this.#at);
  }

  #quoted(): YamlScalar | undefined {
    const start = this.#at;
    const quote = this.#text[start];
    if (quote === '"') return scalarNode(this.#take(DOUBLE).slice(1, -1), "double", start, this.#at);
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
        const key = this.#take(KEY);
        entries.push({ key, keyStart, keyEnd: this.#at++, value: this.#flowScalar() });
      } else items.push(this.#flowScalar());
    }
    const end = ++this.#at;
    return isMap ? { kind: "map", flow: true, entries, start, end } : { kind: "list", flow: true, items, start, end };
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
