import { didYouMean } from "../problems/nearest.js";
import { error, type Place, type Problem } from "../problems/problem.js";
import type { Kind } from "./kinds.js";

export interface TableSource {
  readonly problems: Problem[];
  /** Where a key stands in the file. Items of a list of tables are named by their index. */
  locate(path: readonly string[]): Place;
}

/** One table of the host's config or of the policy. Every mistake is noted, and the keys never asked for are unknown. */
export class Table {
  readonly #values: ReadonlyMap<string, unknown>;
  readonly #path: readonly string[];
  readonly #source: TableSource;
  readonly #known = new Set<string>();

  static read<T>(data: unknown, source: TableSource, read: (table: Table) => T, path: readonly string[] = []): T {
    const table = new Table(data, source, path);
    const result = read(table);
    for (const key of table.keys()) {
      if (table.#known.has(key)) continue;
      const hint = didYouMean(key, table.#known) || `; the keys here are ${[...table.#known].join(", ")}`;
      table.complain(key, `is an unknown key${hint}`, "unknown_key");
    }
    return result;
  }

  private constructor(data: unknown, source: TableSource, path: readonly string[]) {
    const isTable = typeof data === "object" && data !== null && !Array.isArray(data);
    this.#values = new Map(isTable ? Object.entries(data) : []);
    this.#path = path;
    this.#source = source;
    if (isTable || data === undefined) return;
    const hint = typeof data === "string" && data.includes(":") ? ", and a plain space after each colon" : "";
    this.complain(undefined, `must hold keys with their values${hint}`);
  }

  keys(): string[] {
    return [...this.#values.keys()];
  }

  has(key: string): boolean {
    return this.#values.get(key) !== undefined;
  }

  optional<T>(key: string, kind: Kind<T>): T | undefined {
    const value = this.#take(key);
    if (value === undefined) return undefined;
    const read = kind.read(value);
    if (read === undefined) this.complain(key, `must be ${kind.expected}`);
    return read;
  }

  /** Undefined only once a problem is noted. */
  required<T>(key: string, kind: Kind<T>): T | undefined {
    if (!this.has(key)) this.complain(key, `is missing; it must be ${kind.expected}`, "missing_key");
    return this.optional(key, kind);
  }

  /** A table that is not there is read as an empty one. */
  table<T>(key: string, read: (table: Table) => T): T {
    return Table.read(this.#take(key), this.#source, read, [...this.#path, key]);
  }

  optionalTable<T>(key: string, read: (table: Table) => T): T | undefined {
    return this.#take(key) === undefined ? undefined : this.table(key, read);
  }

  tables<T>(key: string, read: (table: Table) => T): T[] {
    const list = this.#take(key) ?? [];
    if (Array.isArray(list)) {
      return list.map((item, index) => Table.read(item, this.#source, read, [...this.#path, key, String(index)]));
    }
    this.complain(key, `must be a list of tables, each under [[${key}]]`);
    return [];
  }

  /** For a table whose other keys cannot be judged after a mistake. */
  acceptAll(): void {
    for (const key of this.keys()) this.#known.add(key);
  }

  place(key: string | undefined): Place {
    const path = key === undefined ? this.#path : [...this.#path, key];
    return { ...this.#source.locate(path), option: path.join(".") || undefined };
  }

  complain(key: string | undefined, message: string, code = "invalid_value"): void {
    this.#source.problems.push(error(code, message, this.place(key)));
  }

  #take(key: string): unknown {
    this.#known.add(key);
    return this.#values.get(key);
  }
}
