import { refuse } from "../problems/refusal.js";

/** How a document's text is stored. */
export interface Encoding {
  readonly name: "utf-8" | "utf-16le" | "utf-16be";
  /** Whether it starts with a byte-order mark. */
  readonly mark: boolean;
}

/** The text of a document that a person wrote, without its byte-order mark. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const text = decodeExactly(bytes, file);
  // A lone CR ends a line in an editor but not in our parsers, where a comment would swallow all that follows.
  return text.includes("\r") ? text.replace(/\r(?!\n)/g, "\n") : text;
}

/** The same with its line ends as they are, for text that is a value. */
export function decodeExactly(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const text = decode(buffer, encoding).replace(/^\ufeff/, "");
  // Decoding puts U+FFFD for what it cannot read, but a document may also hold that character.
  const lossy = (encoding.name !== "utf-8" || text.includes("\ufffd")) && !buffer.equals(encodeText(text, encoding));
  const damage = lossy ? Math.max(0, text.indexOf("\ufffd")) : text.indexOf("\0");
  if (damage >= 0) {
    const cause = lossy ? "perhaps a legacy code page such as Windows-1252" : "it holds a null byte";
    refuse("encoding", `is not UTF-8 or UTF-16 text (${cause}); save it as UTF-8`, {
      file,
      line: lineAt(text, damage),
    });
  }
  const conflict = text.includes("<<<<<<<") ? text.search(/^<{7}(?: |$)/m) : -1;
  if (conflict >= 0) {
    const place = { file, line: lineAt(text, conflict) };
    refuse("merge_conflict", "holds merge conflict markers; resolve the conflict and remove them", place);
  }
  return text;
}

/** UTF-16 without a mark shows by the zero half of its first character, which these documents take from ASCII. */
export function encodingOf(bytes: Uint8Array): Encoding {
  const [first, second] = [bytes[0], bytes[1]];
  if (first === 0xff && second === 0xfe) return { name: "utf-16le", mark: true };
  if (first === 0xfe && second === 0xff) return { name: "utf-16be", mark: true };
  if (first && second === 0) return { name: "utf-16le", mark: false };
  if (first === 0 && second) return { name: "utf-16be", mark: false };
  return { name: "utf-8", mark: first === 0xef && second === 0xbb && bytes[2] === 0xbf };
}

export function encodeText(text: string, { name, mark }: Encoding = { name: "utf-8", mark: false }): Buffer {
  const bytes = Buffer.from(mark ? `\ufeff${text}` : text, name === "utf-8" ? "utf8" : "utf16le");
  return name === "utf-16be" ? bytes.swap16() : bytes;
}

/** The line, counted from 1, that holds an offset. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

function decode(bytes: Buffer, { name }: Encoding): string {
  if (name === "utf-8") return bytes.toString();
  const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  return (name === "utf-16be" ? units.swap16() : units).toString("utf16le");
}
