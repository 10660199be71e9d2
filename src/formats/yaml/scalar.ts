import type { ScalarStyle } from "./node.js";

/** One line that YAML 1.1 and 1.2 both read as exactly this string, in the preferred style if that can hold it. */
export function yamlString(text: string, prefer: ScalarStyle = "plain"): string {
  if (prefer === "double" || text.search(UNPRINTABLE) >= 0) {
    return JSON.stringify(text).replace(UNPRINTABLE, (raw) => `\\u${raw.charCodeAt(0).toString(16).padStart(4, "0")}`);
  }
  return prefer === "single" || !isPlain(text) ? `'${text.replaceAll("'", "''")}'` : text;
}

/** The same, for a place inside `[…]` or `{…}`, where more characters have a meaning. */
export function yamlFlowString(text: string, prefer: ScalarStyle = "plain"): string {
  return yamlString(text, prefer !== "double" && /[,:?[\]{}]/.test(text) ? "single" : prefer);
}

/** Controls, what YAML 1.1 takes for line breaks, the byte-order mark and lone surrogates. */
const UNPRINTABLE = /[^ -~\xa0-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd\u{10000}-\u{10ffff}]/gu;

function isPlain(text: string): boolean {
  const syntax = /^$|^[-?:,[\]{}#&*!|>'"%@`\s]|^\.\.\.|: | #|[:\s]$/;
  const word = /^(?:~|=|<<|null|true|false|yes|no|y|n|on|off|\+?\.inf|\.nan)$/i;
  const number = /^\+?(?:0[box][\da-f_]+|(?=[\d.])[\d_:]*(?:\.[\d_]*)?(?:e[-+]?\d+)?)$/i;
  const date = /^\d{4}-\d\d?-\d\d?(?:$|[Tt ])/;
  return !(syntax.test(text) || word.test(text) || number.test(text) || date.test(text));
}
