import { LIMITS } from "../problems/limits.js";
import { refuse } from "../problems/refusal.js";
import { ANY, type CharacterSet, category, oneOf, range } from "./characters.js";

export interface Translation {
  readonly source: string;
  readonly flags: string;
  /** How many places can backtrack: a match takes at most the text's length to this power. */
  readonly choices: number;
}

/** A Python regular expression in JavaScript's syntax. Without `unicode` it is right for ASCII text only. */
export function translate(python: string, unicode: boolean): Translation {
  // Node 20 has no flags for part of a pattern.
  return new Translator(python, unicode, /\(\?[a-z-]*i[a-z-]*:/.test(python)).whole();
}

/** A pattern for ASCII text that needs no flag, and that any JSON Schema validator reads, if there is one. */
export function portable(python: string): string | undefined {
  const { source } = new Translator(python, false, true).whole();
  return /\(\?<[ag]/.test(source) ? undefined : source;
}

function invalid(why: string): never {
  return refuse("bad_pattern", why);
}

class Translator {
  readonly #python: string;
  readonly #unicode: boolean;
  #at = 0;
  #depth = 0;
  #choices = 0;
  #atomics = 0;
  /** Python's inline flags in force, as letters. */
  #flags = "";
  /** Whether to spell a letter in both cases, in place of the `i` flag. */
  readonly #spellsCases: boolean;
  /** The name of each capturing group, by number from 1. */
  readonly #groups: (string | undefined)[] = [];

  constructor(python: string, unicode: boolean, spellsCases: boolean) {
    this.#python = python;
    this.#unicode = unicode;
    this.#spellsCases = spellsCases;
  }

  whole(): Translation {
    const source = this.#alternatives();
    if (this.#at < this.#python.length) invalid("a ) closes nothing");
    return { source, flags: this.#flags.includes("i") && !this.#spellsCases ? "iu" : "u", choices: this.#choices };
  }

  /** Moves past what a sticky expression matches here. */
  #take(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.#at;
    const found = sticky.exec(this.#python);
    if (found) this.#at = sticky.lastIndex;
    return found;
  }

  #skipComments(): void {
    this.#take(this.#flags.includes("x") ? /(?:[\t-\r ]|#[^\n]*|\(\?#[^)]*\))*/y : /(?:\(\?#[^)]*\))*/y);
  }

  #alternatives(): string {
    let source = "";
    for (this.#skipComments(); !/^\)?$/.test(this.#python.charAt(this.#at)); this.#skipComments()) {
      const flags = this.#take(/\(\?([aimsux]+)\)/y);
      if (flags) this.#flags += flags[1];
      else if (this.#take(/\|/y)) {
        this.#choices++;
        source += "|";
      } else source += this.#anchor() ?? this.#repeated();
    }
    return source;
  }

  #anchor(): string | undefined {
    const anchor = this.#take(/[$^]|\\[AbBzZ]/y)?.[0];
    if (anchor === undefined) return undefined;
    const lines = this.#flags.includes("m");
    if (anchor === "^" && lines) return "(?<![^\\n])";
    if (anchor === "^" || anchor === "\\A") return "^";
    if (anchor === "$") return lines ? "(?![^\\n])" : "(?=\\n?$)";
    if (anchor === "\\Z" || anchor === "\\z") return "$";
    if (!this.#unicode || this.#flags.includes("a")) return anchor;
    const word = `[${this.#category("w")?.members}]`;
    const boundary = `(?<=${word})(?!${word})|(?<!${word})(?=${word})`;
    return anchor === "\\b" ? `(?:${boundary})` : `(?!${boundary})`;
  }

  #quantifier(): string | undefined {
    const found = this.#take(/[*+?]|\{(?:\d+|\d*,\d*)\}/y)?.[0];
    return found?.replace("{,", "{0,");
  }

  #repeated(): string {
    if (this.#quantifier()) invalid("there is nothing to repeat");
    const before = this.#choices;
    const atom = this.#atom();
    this.#skipComments();
    const quantifier = this.#quantifier();
    if (quantifier === undefined) return atom;
    // Repeating what can itself backtrack, or a group that can be empty, is bounded by no power of the length.
    const nested = this.#choices > before || atom.startsWith("(");
    this.#choices += nested && quantifier !== "?" ? Number.POSITIVE_INFINITY : 1;
    const mode = this.#take(/[?+]?/y)?.[0];
    const source = /^\(\?<?[=!]/.test(atom) ? `(?:${atom})${quantifier}` : atom + quantifier;
    return mode === "+" ? this.#atomic(source) : source + mode;
  }

  #atomic(source: string): string {
    const name = `a${this.#atomics++}`;
    return `(?:(?=(?<${name}>${source}))\\k<${name}>)`;
  }

  #atom(): string {
    if (this.#take(/\(/y)) return this.#group();
    if (this.#take(/\[/y)) return this.#characterClass();
    if (this.#take(/\./y)) return this.#flags.includes("s") ? ANY : "[^\\n]";
    const reference = this.#take(/\\(?![0-7]{3})([1-9]\d?)/y);
    if (reference) return this.#reference(Number(reference[1]));
    const item = this.#character();
    const set = typeof item === "number" ? this.#range(item, item) : item;
    return oneOf([{ ...set, negated: false }], set.negated);
  }

  #reference(group: number): string {
    if (group < 1 || group > this.#groups.length) invalid("it refers to a group that it does not have");
    this.#choices++;
    return `\\k<g${group}>`;
  }

  #group(): string {
    const reference = this.#take(/\?P=([^)]*)\)/y);
    if (reference) return this.#reference(this.#groups.indexOf(reference[1]) + 1);
    const look = this.#take(/\?<?[=!]/y);
    if (look) return `(${look[0]}${this.#body()})`;
    if (this.#take(/\?>/y)) return this.#atomic(this.#body());
    const scoped = this.#take(/\?([aimsux]*)(?:-([imsx]+))?:/y);
    if (scoped) {
      const outer = this.#flags;
      this.#flags = [...(outer + scoped[1])].filter((flag) => !scoped[2]?.includes(flag)).join("");
      const body = this.#body();
      this.#flags = outer;
      return `(?:${body})`;
    }
    const named = this.#take(/\?P<([^>]+)>/y);
    if (this.#take(/\?\(/y)) invalid("conditional groups are not supported");
    if (!named && this.#take(/\?/y)) invalid("Python has no such (? group");
    const number = this.#groups.push(named?.[1]);
    return `(?${/\\[1-9]|\(\?P=/.test(this.#python) ? `<g${number}>` : ":"}${this.#body()})`;
  }

  #body(): string {
    if (++this.#depth > LIMITS.nesting) invalid(`its groups pass the nesting limit of ${LIMITS.nesting}`);
    const body = this.#alternatives();
    if (!this.#take(/\)/y)) invalid("a ( is not closed");
    this.#depth--;
    return body;
  }

  #characterClass(): string {
    const negated = this.#take(/\^/y) !== null;
    const sets: CharacterSet[] = [];
    do {
      if (this.#at >= this.#python.length) invalid("a [ is not closed");
      const first = this.#character();
      if (this.#take(/-(?=[^\]])/y)) {
        const last = this.#character();
        if (typeof first !== "number" || typeof last !== "number" || last < first) {
          invalid("a range in [] has ends that do not go together; write \\- for a hyphen");
        }
        sets.push(this.#range(first, last));
      } else sets.push(typeof first === "number" ? this.#range(first, first) : first);
    } while (!this.#take(/\]/y));
    return oneOf(sets, negated);
  }

  #range(first: number, last: number): CharacterSet {
    return range(first, last, this.#spellsCases && this.#flags.includes("i"));
  }

  #category(letter: string): CharacterSet | undefined {
    return category(letter, this.#unicode, this.#flags.includes("a"));
  }

  /** A code point, or the set that an escape stands for. */
  #character(): number | CharacterSet {
    const numeric = this.#take(
      /\\(?:([0-7]{1,3})|(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}))/y,
    );
    if (numeric) return numeric[1] ? Number.parseInt(numeric[1], 8) : Number.parseInt(numeric[0].slice(2), 16);
    const [, backslash, character = ""] = this.#take(/(\\?)(.)/suy) ?? [];
    if (!backslash && character === "\\") invalid("it ends in a backslash");
    if (!backslash || !/[A-Za-z\d]/.test(character)) return character.codePointAt(0) ?? 0;
    const control = "abtnvfr".indexOf(character);
    if (control >= 0) return 7 + control;
    return this.#category(character) ?? invalid(`the escape \\${character} is not supported`);
  }
}
