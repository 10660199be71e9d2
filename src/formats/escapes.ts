/** The backslash escapes of a language. */
export interface Escapes {
  /** Each letter, then the character that it stands for. */
  readonly simple: string;
  /** Escapes by number (`x41`, `u{41}`, octal `101`) and line continuations, less the backslash. */
  readonly numeric: RegExp;
  /** Whether an unknown escape loses its backslash. */
  readonly dropsUnknown?: boolean;
  /** Whether `\xNN` and octal stand for bytes, not characters. */
  readonly bytes?: boolean;
}

/** The text that a string's body stands for, or undefined if an escape in it is no character. */
export function decodeEscapes(body: string, escapes: Escapes): string | undefined {
  if (!body.includes("\\")) return body;
  let valid = true;
  const pattern = new RegExp(`\\\\(?:(${escapes.numeric.source})|([\\s\\S]))`, "g");
  const text = body.replace(pattern, (whole, numeric: string | undefined, letter: string) => {
    if (numeric === undefined) {
      for (let at = 0; at < escapes.simple.length; at += 2) {
        if (escapes.simple[at] === letter) return escapes.simple.charAt(at + 1);
      }
      return escapes.dropsUnknown ? letter : whole;
    }
    if (/^\s/.test(numeric)) return "";
    const code = /^\d/.test(numeric) ? Number.parseInt(numeric, 8) : Number(`0x${numeric.replace(/^.|[{}]/g, "")}`);
    valid &&= code <= (escapes.bytes && numeric[0] !== "u" ? 0x7f : 0x10ffff);
    return valid ? String.fromCodePoint(code) : "";
  });
  return valid ? text : undefined;
}

/** The body of a one-line string in a language with C's escapes. Each character of `special` gets a backslash. */
export function escapeString(text: string, special: string, byNumber = unicodeEscape): string {
  return text.replace(/[\\'"`$#@]|[^ -~\xa0-\u2027\u202a-\uffff]/g, (character) => {
    const named = "\n\r\t".indexOf(character);
    if (named >= 0) return `\\${"nrt"[named]}`;
    if (character === "\\" || special.includes(character)) return `\\${character}`;
    return character >= " " && character <= "~" ? character : byNumber(character.charCodeAt(0));
  });
}

export function unicodeEscape(code: number): string {
  return `\\u${code.toString(16).padStart(4, "0")}`;
}
