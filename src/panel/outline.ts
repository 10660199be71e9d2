import { isTable, type Table } from "./document.js";

export type Level = "root" | "tab" | "section";

/** The tables under the root, a tab or a section that are its children, and not properties such as `name.en`. */
export function childrenOf(table: Table, level: Level): [string, Table][] {
  const children: [string, Table][] = [];
  for (const id of Object.keys(table)) {
    const child = table[id];
    if (isTable(child) && isChild(id, child, level)) children.push([id, child]);
  }
  return children;
}

function isChild(id: string, table: Table, level: Level): boolean {
  if (typeof table.en === "string" && !isOption(table) && !Object.values(table).some(isTable)) return false;
  if (id !== "name" && id !== "help" && !(id === "actions" && level === "tab")) return true;
  if (level === "section") return isOption(table);
  return Object.values(table).some((child) => isTable(child) && (level === "root" || isOption(child)));
}

function isOption(table: Table): boolean {
  return "type" in table || "ask" in table || "bind" in table;
}
