import type { Option } from "../model.js";
import type { TypeRules } from "./rules.js";

export const boolean: TypeRules = {
  read: booleanOf,
  expected: () => "true or false",
};

/** What text means as a boolean. An option's own spelling counts first. */
export function booleanOf(text: string, { yes, no }: Pick<Option, "yes" | "no"> = {}): boolean | undefined {
  if (text === yes || text === no) return text === yes;
  const word = text.toLowerCase();
  if (word === yes?.trim().toLowerCase()) return true;
  if (word === no?.trim().toLowerCase()) return false;
  if (/^(1|y|yes|t|true|on)$/.test(word)) return true;
  return /^(0|n|no|f|false|off)$/.test(word) ? false : undefined;
}
