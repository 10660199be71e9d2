import { visit } from "jsonc-parser";
import { Scanner } from "./scanner.js";
import type { Entry, List, Literal, Outline, Syntax, Types } from "./syntax.js";

const types: Types = {
  of(word) {
    if (word === "true" || word === "false") return "boolean";
    if (word === "null") return "null";
    return /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]?\d+)?$/i.test(word) ? "number" : undefined;
  },
  true: "true",
  false: "false",
  null: "null",
};

/** JSON, with comments and trailing commas. */
export const json: Syntax = { name: "JSON", scan, types };

/** An object or array that is not closed yet. */
interface Open {
  readonly entry: Entry;
  readonly start: number;
  readonly items: (() => Literal)[];
}

function scan(text: string): Outline {
  const scanner = new Scanner(text);
  const stack: Open[] = [];
  let key: Entry | undefined;
  const settle = (entry: Entry | undefined, end: number, literal: () => Literal): void => {
    if (entry?.literal) [entry.end, entry.literal] = [end, literal];
    else stack.at(-1)?.items.push(literal);
    key = undefined;
  };
  const open = (start: number): void => {
    scanner.at = start;
    scanner.checkDepth(stack.length + 1);
    const parent = stack.at(-1)?.entry;
    if (parent) parent.holdsKeys = true;
    const entry = key ?? scanner.addBlock("", parent, start);
    entry.holdsKeys ||= text[start] === "{";
    stack.push({ entry, start, items: [] });
    key = undefined;
  };
  const close = (offset: number): void => {
    const closed = stack.pop();
    if (!closed) return;
    closed.entry.end = offset + 1;
    settle(closed.entry, offset + 1, () => collection(text, closed));
  };
  visit(
    text,
    {
      onObjectBegin: open,
      onArrayBegin: open,
      onObjectEnd: close,
      onArrayEnd: close,
      onObjectProperty(name, start) {
        key = scanner.addKey(name, stack.at(-1)?.entry, start, () => scanner.fail("a key has no value", start));
      },
      onLiteralValue(value: unknown, start, length) {
        settle(key, start + length, () => scalar(text, value, start, start + length));
      },
      onComment: (start, length) => scanner.addProse(start, start + length),
      onError: (_, offset) => scanner.fail("check the commas, quotes and brackets", offset),
    },
    { allowTrailingComma: true },
  );
  return scanner;
}

function scalar(text: string, value: unknown, start: number, end: number): Literal {
  if (typeof value === "string") return { start, end, type: "quoted", text: value, quote };
  if (value === null) return { start, end, type: "null", text: "", quote, list: listOf([]) };
  return { start, end, type: typeof value === "number" ? "number" : "boolean", text: text.slice(start, end), quote };
}

function collection(text: string, { entry: { end, holdsKeys }, start, items }: Open): Literal {
  const list = holdsKeys ? undefined : listOf(items.map((item) => item()));
  return { start, end, type: list ? "list" : "mapping", text: text.slice(start, end), quote, list };
}

function listOf(items: readonly Literal[]): List {
  return { items, open: "[", close: "]", comma: ",", quote };
}

function quote(text: string): string {
  return JSON.stringify(text);
}
