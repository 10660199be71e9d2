import { Scanner } from "./scanner.js";
import type { Literal, Outline, Syntax } from "./syntax.js";

/** `NAME=value` lines. Where bash would stumble, as over bare spaces, a line is read as dotenv and systemd read it. */
export const env: Syntax = { name: "env", scan: (text) => scan(text, true), takesRaw };

export const shell: Syntax = { name: "shell", scan: (text) => scan(text, false), takesRaw };

const COMMENT = /#[^\r\n]*/y;
const ENV_NAME = /(?:export[ \t]+)?([\w.-]+)(?:[ \t]+=(?:[ \t]+(?![ \t#]))?|=(?:[ \t]+(?=[^\s#]))?)/y;
const SHELL_NAME = /(?:(?:export|readonly|local|declare|typeset)[ \t]+(?:-\w+[ \t]+)?)?([A-Za-z_]\w*)=/y;
const ORDINARY = /[^ \t\r\n'"`\\$;&|<>()]+|\\(?:\r\n|[\s\S])|\$(?![({'])/y;
const VALUE_END = /[ \t]*(?:[\r\n]|$)|[ \t]+#|;[ \t]*(?:[\r\n#]|$|export )/y;
const HEREDOC = /<<-?[ \t]*["'\\]?([A-Za-z_]\w*)["']?/y;
const EXPANSION = /`|\$[\w{([@*#?$!-]/;

function scan(text: string, lenient: boolean): Outline {
  const scanner = new Scanner(text);
  for (scanner.skipBlanks(COMMENT); !scanner.done; scanner.skipBlanks(COMMENT)) {
    const start = scanner.at;
    const name = scanner.take(lenient ? ENV_NAME : SHELL_NAME)?.[1];
    if (name !== undefined) scanner.addKey(name, undefined, start, value(scanner, lenient));
    else if (!lenient) skipCommand(scanner);
    else if (scanner.restOfLine().startsWith(";")) scanner.addProse(start);
  }
  return scanner;
}

function value(scanner: Scanner, lenient: boolean): () => Literal {
  const { text, at: start } = scanner;
  const array = text[start] === "(" ? arrayValue(scanner) : undefined;
  if (array) return array;
  const quoted = text[start] === '"' || text[start] === "'";
  // In an env file, an apostrophe inside a bare value does not reach into the lines below.
  const word = lenient && !quoted ? new Scanner(scanner.restOfLine()) : scanner;
  const closed = skipWord(word, 0);
  const end = word === scanner ? scanner.at : start + word.at;
  if (!closed && word === scanner) scanner.fail("a quote or bracket is not closed", start);
  scanner.at = end;
  VALUE_END.lastIndex = end;
  if (!lenient || (closed && VALUE_END.test(text))) {
    if (quoted && text.slice(start, end).includes("\n")) scanner.addProse(start);
    return () => wordAt(text, start, end);
  }
  const rest = scanner.restOfLine();
  const source = (text.slice(start, end) + rest.slice(0, (rest.search(/[ \t]#/) + 1 || rest.length + 1) - 1)).trimEnd();
  scanner.at = start + source.length;
  const type = quoted || EXPANSION.test(source) ? "expression" : "word";
  return () => ({ start, end: start + source.length, type, text: source, quote: (all) => quote(all, "") });
}

function arrayValue(scanner: Scanner): (() => Literal) | undefined {
  const { text } = scanner;
  const start = scanner.at++;
  const bounds: [number, number][] = [];
  for (scanner.skipBlanks(COMMENT); text[scanner.at] !== ")"; scanner.skipBlanks(COMMENT)) {
    const from = scanner.at;
    if (scanner.done || !skipWord(scanner, 0)) scanner.fail("a quote or bracket is not closed", start);
    if (scanner.at === from) break;
    bounds.push([from, scanner.at]);
  }
  if (!scanner.skip(/\)(?![^\s;])/y)) {
    scanner.at = start;
    return undefined;
  }
  const end = scanner.at;
  return () => {
    const items = bounds.map(([from, to]) => {
      const item = wordAt(text, from, to);
      return { ...item, quote: (all: string) => item.quote(all) || "''" };
    });
    const list = {
      items,
      open: "(",
      close: ")",
      comma: "",
      quote: (item: string) => quote(item, "") || "''",
    };
    const computed = items.some((item) => item.type === "expression" || text[item.start] === "[");
    return {
      start,
      end,
      type: computed ? "expression" : "list",
      text: text.slice(start, end),
      quote: list.quote,
      list,
    };
  };
}

/** Moves to the end of a word; false if something in it is not closed. */
function skipWord(scanner: Scanner, depth: number): boolean {
  for (;;) {
    if (scanner.skip(ORDINARY)) continue;
    const open = scanner.take(/\$?['"]|`|\$[({]/y)?.[0];
    if (open === undefined) return true;
    if (!skipNested(scanner, open, depth + 1)) return false;
  }
}

function skipNested(scanner: Scanner, open: string, depth: number): boolean {
  scanner.checkDepth(depth);
  if (open.endsWith("'") || open === "`") return scanner.skipString(open.slice(-1), open !== "'");
  const close = open.endsWith("(") ? ")" : open === "${" ? "}" : '"';
  const marks = close === '"' ? /\\[\s\S]|\$[({]|["`]/g : /\\[\s\S]|\$\{|["'`()}]/g;
  for (let mark = scanner.take(marks)?.[0]; mark !== undefined; mark = scanner.take(marks)?.[0]) {
    if (mark === close) return true;
    const opens = !/^[\\)}]/.test(mark) && (mark !== "(" || close === ")");
    if (opens && !skipNested(scanner, mark, depth + 1)) return false;
  }
  return false;
}

/** Moves past a command, and past its here-documents. */
function skipCommand(scanner: Scanner): void {
  const markers: string[] = [];
  while (!scanner.done && !scanner.skip(markers.length > 0 ? /(?=[\r\n])/y : /;|(?=[\r\n#])/y)) {
    const start = scanner.at;
    const marker = scanner.skip(/<<</y) ? undefined : scanner.take(HEREDOC)?.[1];
    if (marker !== undefined) markers.push(marker);
    else if (!skipWord(scanner, 0)) scanner.fail("a quote or bracket is not closed", start);
    if (scanner.at === start) scanner.at++;
  }
  for (const marker of markers) {
    const start = scanner.at;
    if (!scanner.skip(new RegExp(`^\\t*${marker}$`, "gm"))) scanner.fail("a here-document is not closed", start);
    scanner.addProse(start);
  }
}

function wordAt(text: string, start: number, end: number): Literal {
  const source = text.slice(start, end);
  const style = /^\$?['"]/.exec(source)?.[0].slice(-1) ?? "";
  const decoded = /['"\\$`]/.test(source) ? unquote(source) : source;
  const type = decoded === undefined ? "expression" : style ? "quoted" : "word";
  return { start, end, type, text: decoded ?? source, quote: (all) => quote(all, style) };
}

/** A word's value, or undefined if bash would compute it. */
function unquote(source: string): string | undefined {
  let decoded = "";
  let open = "";
  for (const [piece] of source.matchAll(/\\\r\n|\\[^'"]|\\?['"]|\$[\w{([@*#?$!'-]?|[`\\]|[^\\'"$`]+/g)) {
    if (open === "'") {
      if (piece.endsWith("'")) open = "";
      decoded += open ? piece : piece.slice(0, -1);
    } else if (piece === open || (open === "" && (piece === "'" || piece === '"'))) open = open ? "" : piece;
    else if (piece[0] === "\\") decoded += unescaped(piece, open);
    else if (EXPANSION.test(piece) || (piece === "$'" && open === "")) return undefined;
    else decoded += piece;
  }
  return decoded;
}

function unescaped(piece: string, open: string): string {
  if (piece.endsWith("\n")) return "";
  return open === "" || /^.[\\"$`]/.test(piece) ? piece.slice(1) : piece;
}

/** Takes the quotes under which nothing needs an escape, since bash, systemd and dotenv differ only in their escapes. */
function quote(text: string, style: string): string {
  if (style === "" && /^[\w@%+=:,./-]*$/.test(text)) return text;
  if (!text.includes("'") && (style !== '"' || /["$`\\]/.test(text))) return `'${text}'`;
  return `"${text.replace(/["`]|\$(?=[\w{([@*#?$!`"\\-])|\\(?=["$`\\\r\n]|$)/g, "\\$&")}"`;
}

function takesRaw(source: string): boolean {
  const scanner = new Scanner(source);
  return source.startsWith("(") ? source.endsWith(")") : skipWord(scanner, 0) && scanner.done;
}
