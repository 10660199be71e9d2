import { decodeEscapes, escapeString } from "./escapes.js";
import { nextSection } from "./ini.js";
import { isEscaped, Scanner } from "./scanner.js";
import type { Entry, Literal, Outline, Syntax } from "./syntax.js";

/** Unit files. Quotes and `;` are part of a value, and each variable of `Environment=` is a key below it. */
export const systemd: Syntax = { name: "systemd unit", scan };

const COMMENT = /[;#][^\r\n]*/y;
const ESCAPES = { simple: "a\x07b\bf\fn\nr\rt\tv\vs \\\\\"\"''", numeric: /x\w\w|u\w{4}|[0-7]{3}/, bytes: true };

function scan(text: string): Outline {
  const scanner = new Scanner(text);
  let section = scanner.addBlock("", undefined, 0);
  for (scanner.skipBlanks(COMMENT); !scanner.done; scanner.skipBlanks(COMMENT)) {
    if (text[scanner.at] === "[") section = nextSection(scanner, section);
    else setting(scanner, section);
  }
  section.end = text.length;
  return scanner;
}

function setting(scanner: Scanner, section: Entry): void {
  const { text, at: keyStart } = scanner;
  const name = scanner.take(/([^=\r\n]*)=[ \t]*/y)?.[1]?.trimEnd();
  const start = scanner.at;
  let line = scanner.restOfLine();
  // systemd, too, passes over a line that is no setting.
  if (name === undefined) return;
  let held = "";
  while (isEscaped(text, scanner.at) && scanner.skip(/\r?\n/y)) {
    held += `${line.slice(0, -1)} `;
    for (let from = scanner.at; scanner.skip(/[ \t]*[;#][^\n]*\n/y); from = scanner.at) scanner.addProse(from);
    line = scanner.restOfLine();
  }
  const end = scanner.at - line.length + line.trimEnd().length;
  const key = scanner.addKey(name, section, keyStart, () => literal(start, end, "word", (held + line).trim(), bare));
  if (name === "Environment") variables(scanner, key, start);
}

function variables(scanner: Scanner, key: Entry, offset: number): void {
  const words = new Scanner(scanner.text.slice(offset, key.end));
  const assignment = /(?:^|(?<=\s))(["']?)(\w+)=(["']?)/g;
  for (let found = words.take(assignment); found; found = words.take(assignment)) {
    const [, outer = "", name = "", inner = ""] = found;
    const mark = outer || inner;
    const from = words.at - (outer ? inner.length : 0);
    words.at = from;
    if (!(mark ? words.skipString(mark) : words.skip(/\S*/y))) return;
    const body = words.text.slice(from, words.at - mark.length);
    const start = offset + from;
    const quote = (text: string): string => {
      const escaped = escapeSpecifiers(escapeString(text, mark || '"'));
      return mark || /^[\w@%+=:,./-]*$/.test(text) ? escaped : `"${escaped}"`;
    };
    const entry = scanner.addKey(name, key, offset + found.index, () =>
      literal(start, start + body.length, mark ? "quoted" : "word", decodeEscapes(body, ESCAPES), quote),
    );
    entry.end = offset + words.at;
  }
}

/** `%i` and its kind are filled in by systemd, and `%%` is a percent sign. */
function literal(
  start: number,
  end: number,
  type: Literal["type"],
  text: string | undefined,
  quote: Literal["quote"],
): Literal {
  if (text === undefined || /%[a-z]/i.test(text.replaceAll("%%", ""))) {
    return { start, end, type: "expression", text: text ?? "", quote };
  }
  return { start, end, type, text: text.replaceAll("%%", "%"), quote };
}

function bare(text: string): string | undefined {
  return /[\r\n]/.test(text) || isEscaped(text, text.length) ? undefined : escapeSpecifiers(text);
}

function escapeSpecifiers(text: string): string {
  return text.replace(/%(?=[a-z\d%])/gi, "%%");
}
