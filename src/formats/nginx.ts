import { decodeEscapes } from "./escapes.js";
import { Scanner } from "./scanner.js";
import type { Entry, Literal, Outline, Range, Syntax } from "./syntax.js";

/** `name words;` and `name words { … }`, as nginx, BIND and others write them. */
export const nginx: Syntax = { name: "nginx", scan };

const COMMENT = /#[^\r\n]*/y;
const WORD = /[^\s;{}\\$]+|\$\{\w*\}|\\[\s\S]|\$/y;
const ESCAPES = { simple: "n\nr\rt\t\\\\''\"\"", numeric: /(?!)/ };

function scan(text: string): Outline {
  const scanner = new Scanner(text);
  const blocks: Entry[] = [];
  for (scanner.skipBlanks(COMMENT); !scanner.done; scanner.skipBlanks(COMMENT)) {
    const start = scanner.at;
    if (scanner.skip(/\}/y)) {
      const block = blocks.pop() ?? scanner.fail('a "}" closes nothing');
      block.end = scanner.at;
      continue;
    }
    const [first, ...words] = wordsOf(scanner);
    const name = text.slice(start, first?.end ?? start);
    if (name.endsWith("_by_lua_block")) skipLua(scanner);
    else if (scanner.skip(/\{/y)) scanner.checkDepth(blocks.push(scanner.addBlock(name, blocks.at(-1), start)));
    else if (!scanner.skip(/;/y)) scanner.fail('a directive lacks its ";"', start);
    else if (first) scanner.addKey(name, blocks.at(-1), start, () => literalOf(text, first, words));
  }
  if (blocks[0]) scanner.fail('a "{" is not closed', blocks[0].start);
  return scanner;
}

function skipLua(scanner: Scanner): void {
  const start = scanner.at;
  let depth = 0;
  do depth += (scanner.take(/[{}]/g) ?? scanner.fail('a "{" is not closed', start))[0] === "{" ? 1 : -1;
  while (depth > 0);
  scanner.addProse(start);
}

function wordsOf(scanner: Scanner): Range[] {
  const words: Range[] = [];
  for (; ; scanner.skipBlanks(COMMENT)) {
    const start = scanner.at;
    const mark = scanner.take(/["']/y)?.[0];
    if (mark === undefined) while (scanner.skip(WORD));
    else if (!scanner.skipString(mark)) scanner.fail("a quote is not closed", start);
    else if (scanner.text.slice(start, scanner.at).includes("\n")) scanner.addProse(start);
    if (scanner.at === start) return words;
    words.push({ start, end: scanner.at });
  }
}

/** Several words are one value, as they are written. */
function literalOf(text: string, name: Range, words: readonly Range[]): Literal {
  const [start, end] = [words[0]?.start ?? name.end, words.at(-1)?.end ?? name.end];
  const source = text.slice(start, end);
  const mark = words.length === 1 ? /^["']/.exec(source)?.[0] : undefined;
  if (mark) {
    const held = decodeEscapes(source.slice(1, -1), ESCAPES) ?? "";
    return { start, end, type: "quoted", text: held, quote: (all) => quoted(all, mark) };
  }
  const quote = (all: string): string => (standsBare(all, words.length > 1) ? all : quoted(all, '"'));
  const place: Literal["place"] = (content) => ({ start, end, content: source === "" ? ` ${content}` : content });
  return { start, end, type: "word", text: source, quote, place };
}

function standsBare(text: string, several: boolean): boolean {
  const bare = several && !/^(["'])[^"']*\1$/.test(text) ? text.replace(/(?<!\S)(["'])[^"'\\]*\1(?!\S)/g, "x") : text;
  return bare !== "" && !/^\s|\s$|[^\S ]|[;{}"']|\\(?:[\\nrt ]|$)|(?<!\S)#/.test(bare);
}

function quoted(text: string, mark: string): string {
  const escaped = text.replace(/\\(?=[\\nrt'"\r\n]|$)|["'\r\n]/g, (character) => {
    if (character === "\n" || character === "\r") return character === "\n" ? "\\n" : "\\r";
    return character === mark || character === "\\" ? `\\${character}` : character;
  });
  return mark + escaped + mark;
}
