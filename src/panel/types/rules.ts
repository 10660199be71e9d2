import type { Option, Value } from "../model.js";

/** What one type of option makes of text. */
export interface TypeRules {
  /** The value that trimmed, non-empty text means, or nothing when it is not of this type. */
  readonly read: (text: string, option: Option) => Value | undefined;
  /** What would do, after "must be". */
  readonly expected: (option: Option) => string;
  /** The rule that a value of this type breaks, as a sentence that does not quote it. */
  readonly broken?: (value: Value, option: Option) => string | undefined;
  /** One spelling for all that mean the same, where `read` keeps the user's. */
  readonly meaning?: (text: string) => string;
}
