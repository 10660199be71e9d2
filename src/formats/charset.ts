import { isUtf8 } from "node:buffer";
import { refuse } from "../problems/refusal.js";
import { encodeText, encodingOf } from "./text.js";

/** A config file's text, and the way back to exactly its bytes. */
export interface Decoded {
  readonly text: string;
  encode(text: string): Uint8Array;
  /** Whether it is in an 8-bit code page, taken to be Latin-1. */
  readonly legacy: boolean;
}

export function decodeConfig(bytes: Uint8Array): Decoded {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const encoding = encodingOf(bytes);
  const encode = (text: string): Uint8Array => encodeText(text, encoding);
  if (encoding.name !== "utf-8") {
    if (bytes.length % 2 === 1) refuse("unparsable", "starts as UTF-16 text but ends in half a character");
    const units = encoding.name === "utf-16be" ? Buffer.from(buffer).swap16() : buffer;
    return { text: units.toString("utf16le", encoding.mark ? 2 : 0), encode, legacy: false };
  }
  const text = buffer.toString("utf8", encoding.mark ? 3 : 0);
  if (!text.includes("\ufffd") || isUtf8(buffer)) return { text, encode, legacy: false };
  const latin = buffer.toString("latin1");
  if (latin.search(SEQUENCES) < 0) return { text: latin, encode: (all) => Buffer.from(all, "latin1"), legacy: true };
  const mark = encoding.mark ? "\ufeff" : "";
  return { text: decodeMixed(latin).slice(mark.length), encode: (all) => encodeMixed(mark + all), legacy: false };
}

/** The well-formed UTF-8 sequences of more than one byte. */
const SEQUENCES =
  /(?:[\xc2-\xdf]|\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]/g;

/** UTF-8 with stray bytes: each stands in the text as a lone surrogate, which UTF-8 itself cannot yield. */
function decodeMixed(latin: string): string {
  return latin.replace(new RegExp(`${SEQUENCES.source}|[\\x80-\\xff]`, "g"), (bytes) =>
    bytes.length > 1 ? Buffer.from(bytes, "latin1").toString() : String.fromCharCode(0xdc00 + bytes.charCodeAt(0)),
  );
}

function encodeMixed(text: string): Uint8Array {
  const latin = text.replace(/([\udc80-\udcff])|[\x80-\ud7ff\ue000-\u{10ffff}]+/gu, (run, stray?: string) =>
    stray ? String.fromCharCode(stray.charCodeAt(0) - 0xdc00) : Buffer.from(run).toString("latin1"),
  );
  return Buffer.from(latin, "latin1");
}
