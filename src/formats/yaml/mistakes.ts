import type { ErrorCode, YAMLError } from "yaml";

/** The cause of a syntax error in our own words: the library's may quote the source, and so a secret. */
export function describeMistake({ code, message, pos }: YAMLError, text: string): string {
  const start = text.lastIndexOf("\n", pos[0] - 1) + 1;
  const line = text.slice(start, text.indexOf("\n", pos[0]) + 1 || undefined);
  if (code === "TAB_AS_INDENT" || /^ *\t/.test(line)) return "a tab is used for indentation; indent with spaces";
  if (/[“”„‘’]/.test(line)) return `typographic (smart) quotes do not quote a value; use " or '`;
  if (/(?:^ *|:)[\xa0\u202f\u3000]/.test(line)) return "a no-break space stands where a plain space is needed";
  if (/^Missing closing ["']?quote/.test(message)) return "a quote is not closed";
  if (/^Flow (?:map|sequence).* end with a/.test(message)) return "a bracket is not closed";
  if (/^Implicit map keys need/.test(message)) return CAUSES.MULTILINE_IMPLICIT_KEY;
  const causes: Partial<Record<ErrorCode, string>> = CAUSES;
  return causes[code] ?? "unexpected text; check the indentation, and quote a value that holds punctuation";
}

const CAUSES = {
  BAD_DQ_ESCAPE: "a backslash in double quotes starts no known escape; use single quotes, or double the backslash",
  BAD_INDENT: "the indentation does not match that of the lines above",
  BAD_SCALAR_START: "a value that starts with this character must be quoted",
  BLOCK_AS_IMPLICIT_KEY: 'a value holds ": " and must be quoted, or the next line is indented too far',
  MULTILINE_IMPLICIT_KEY: 'expected "key: value", with a space after the colon',
} as const;
