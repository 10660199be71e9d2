import { labelText } from "../panel/label.js";
import type { Option } from "../panel/model.js";

export const STARTER_POLICY = `defaults:
  # What the daemon does with a change made on the server: revert it, report it, or adopt it with a commit.
  on_drift: revert

# apps:
#   blog:
#     on_drift: adopt
#     after: [db]
#     health: { http: "http://127.0.0.1:8080/", timeout: 30s }
`;

const LISTED_CHOICES = 20;

/** The lines that tell a reader of an app's file what an option is and what it takes. */
export function commentFor({ ask, choices, min, max, type }: Option): string[] {
  const names = [...(choices?.keys() ?? [])];
  const listed = names.length > LISTED_CHOICES ? [...names.slice(0, LISTED_CHOICES), "…"] : names;
  const bounds = [min === undefined ? [] : `at least ${min}`, max === undefined ? [] : `at most ${max}`].flat();
  return [
    labelText(ask),
    listed.length > 0 ? `${type === "tags" ? "Any" : "One"} of: ${listed.join(", ")}` : "",
    bounds.length > 0 ? `A number: ${bounds.join(", ")}` : "",
  ].flatMap((line) => oneLine(line) || []);
}

/** The settings among these options as comments, so that nobody has to look up their ids. */
export function undeclaredNotes(options: readonly Option[]): string {
  const notes = options
    .filter(({ role, readonly }) => role === "setting" && !readonly)
    .map((option) => {
      const conditions = option.visible.map((condition) => `Only when: ${oneLine(condition)}`);
      const example = option.secret ? " { secret: name }" : option.type === "file" ? " { file: path }" : "";
      const lines = [...commentFor(option), ...conditions, `${oneLine(option.id)}:${example}`];
      return `\n${lines.map((line) => `# ${line}\n`).join("")}`;
    });
  return notes.length > 0
    ? `\n# The options below are not managed until they are given a value.\n${notes.join("")}`
    : "";
}

/** A package's text must not end the comment that it stands in. */
function oneLine(text: string): string {
  return text.replace(/[^!-~\xa1-\u2027\u202f-\ufefe\uff00-\ufffd]+/g, " ").trim();
}
