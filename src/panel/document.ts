import { parse, TomlError } from "smol-toml";
import { LIMITS, mebibytes } from "../problems/limits.js";
import { refuse } from "../problems/refusal.js";

export type Table = Readonly<Record<string, unknown>>;

/** A panel's file as nested tables: `panel.section.option`, whichever shape it was written in. */
export function readDocument(source: string, file: string): Table {
  if (Buffer.byteLength(source) > LIMITS.documentBytes) {
    refuse("limit", `is larger than the limit of ${mebibytes(LIMITS.documentBytes)} for a panel`, { file });
  }
  const text = source.startsWith("\ufeff") ? source.slice(1) : source;
  const root = file.endsWith(".json") ? readJson(text, file) : readToml(text, file);
  if (!isTable(root)) refuse("bad_panel", "must be an object of panels", { file, line: 1 });
  if (!Array.isArray(root.panel)) return root;
  return { version: "0.1", ...byId(root.panel, ["sections", "options"]) };
}

export function isTable(value: unknown): value is Table {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

function readToml(text: string, file: string): unknown {
  try {
    return parse(text, { integersAsBigInt: "asNeeded", maxDepth: LIMITS.nesting });
  } catch (thrown) {
    if (!(thrown instanceof TomlError)) throw thrown;
    const place = { file, line: thrown.line };
    // The lines after the first quote the source.
    const why = /: (.*)/.exec(thrown.message)?.[1] ?? "";
    if (why.includes("nested")) refuse("limit", `passes the nesting limit of ${LIMITS.nesting}`, place);
    return refuse("bad_panel", `is not valid TOML: ${why}`, place);
  }
}

function readJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (thrown) {
    const position = /at position (\d+)/.exec(String(thrown))?.[1];
    const line = position === undefined ? undefined : text.slice(0, Number(position)).split("\n").length;
    return refuse("bad_panel", "is not valid JSON", { file, line });
  }
}

/** Version 0.1 in JSON has lists, whose entries carry their ids. An option's id may be called `name`. */
function byId(list: unknown, [children, ...deeper]: readonly string[]): Table {
  const entries = (Array.isArray(list) ? list : []).filter(isTable).map(({ id, ...entry }) => {
    const content = children === undefined ? { ask: id && entry.name } : byId(entry[children], deeper);
    return [String(id ?? entry.name), { ...content, ...entry }];
  });
  return Object.fromEntries(entries);
}
