import * as is from "../json/shapes.js";
import { Problem } from "../problems/problem.js";

/** A value as JSON can hold it. */
export const storedShape = is.either(is.text, is.list(is.text), is.object({ base64: is.text }));
export type Stored = is.Of<typeof storedShape>;

export const STATUSES = ["in_sync", "out_of_sync", "applied", "invalid", "failed", "rolled_back", "suspended"] as const;
export const statusShape = is.oneOf(...STATUSES);

const shown = is.nullable(is.either(is.text, is.number, is.flag, is.list(is.text)));
export const changeShape = is.object({
  option: is.text,
  from: shown,
  to: shown,
  cause: is.oneOf("git", "host", "both"),
});

const problemFields = is.object({
  severity: is.oneOf("error", "warning"),
  code: is.text,
  message: is.text,
  file: is.optional(is.text),
  line: is.optional(is.number),
  option: is.optional(is.text),
});

export const problemShape: is.Shape<Problem> = (json) => {
  const { severity, code, message, ...place } = problemFields(json);
  return new Problem(severity, code, message, place);
};
