import { parseAccept } from "hono/utils/accept";
import { labelText } from "../../panel/label.js";
import type { Label } from "../../panel/model.js";

export type Translate = (label: Label) => string;

/** Gives each label in the first language of an `Accept-Language` header that it has. */
export function translator(header = ""): Translate {
  const wanted = parseAccept(header)
    .filter(({ q }) => q > 0)
    .map(({ type }) => type.toLowerCase().replaceAll("-", "_"))
    .flatMap((code) => [code, code.replace(/_.*/, "")]);
  return (label) => {
    const known = new Map(Object.keys(label).map((code) => [code.toLowerCase().replaceAll("-", "_"), code]));
    return labelText(label, known.get(wanted.find((code) => known.has(code)) ?? ""));
  };
}
