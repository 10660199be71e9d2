export const ANY = "[\\s\\S]";

/** The inside of a JavaScript character class, and whether it stands for everything else. */
export interface CharacterSet {
  readonly members: string;
  readonly negated: boolean;
}

/** What Python means by `\d`, `\s`, `\w` or their capitals. */
export function category(letter: string, unicode: boolean, asciiFlag: boolean): CharacterSet | undefined {
  const wide = unicode && !asciiFlag;
  const lower = letter.toLowerCase();
  const negated = letter !== lower;
  if (lower === "d") return { members: wide ? "\\p{Nd}" : "0-9", negated };
  if (lower === "w") return { members: wide ? "\\p{L}\\p{N}_" : "A-Za-z0-9_", negated };
  if (lower !== "s") return undefined;
  return { members: `\\t-\\r ${asciiFlag ? "" : "\\x1c-\\x1f"}${wide ? "\\p{White_Space}" : ""}`, negated };
}

/** One character that is in any of the sets or, when `negated`, in none. */
export function oneOf(sets: readonly CharacterSet[], negated: boolean): string {
  const members = sets.flatMap((set) => (set.negated ? [] : [set.members])).join("");
  const others = sets.flatMap((set) => (set.negated ? [`[^${set.members}]`] : []));
  if (others.length === 0) return !negated && /^\w$/.test(members) ? members : `[${negated ? "^" : ""}${members}]`;
  return `(?:(?${negated ? "!" : "="}${(members ? [`[${members}]`, ...others] : others).join("|")})${ANY})`;
}

/** No letter past this one has a case. */
const LAST_CASED = 0x1e943;

/** The code points from `first` to `last`, and with `anyCase` their other cases. */
export function range(first: number, last: number, anyCase: boolean): CharacterSet {
  let members = first === last ? escaped(first) : `${escaped(first)}-${escaped(last)}`;
  for (let code = first; anyCase && code <= Math.min(last, LAST_CASED); code++) {
    const letter = String.fromCodePoint(code);
    for (const other of [letter.toLowerCase(), letter.toUpperCase()]) {
      if (other !== letter && other.length === letter.length) members += other;
    }
  }
  return { members, negated: false };
}

function escaped(code: number): string {
  const character = String.fromCodePoint(code);
  if ("\\[]^-".includes(character)) return `\\${character}`;
  return (code >= 0x20 && code < 0x7f) || code > 0xffff ? character : `\\u${code.toString(16).padStart(4, "0")}`;
}
