import { createHash } from "node:crypto";
import { decodeText } from "../../formats/text.js";
import type { Option, Panel, Value } from "../../panel/model.js";
import { canonical } from "../../panel/values.js";
import { Secret } from "../../problems/secret.js";
import type { Desired } from "../../repo/model.js";

/**
 * Stands for how the repo declares an option, so that a clone can tell whether that is what a host found in sync. It
 * tells nothing of a secret: it is made of the reference, or of the whole file that has one in the clear.
 */
export function fingerprintOf({ values, files = [] }: Desired, id: string, isSecret: boolean): string {
  const { input = "", reference, file } = values.get(id) ?? {};
  const hash = createHash("sha256");
  if (input instanceof Secret || (reference && reference.from !== "file")) {
    return hash.update(`${reference?.from}\0${reference?.target}`).digest("hex");
  }
  const holder = isSecret ? files.find((read) => read.file === file) : undefined;
  if (holder) hash.update(decodeText(holder.bytes, holder.file));
  return hash
    .update(typeof input === "object" && input !== null && "bytes" in input ? input.bytes : JSON.stringify(input))
    .digest("hex");
}

/** What is published in place of a file's content. */
export function contentDigest(option: Option, value: Value): string {
  return createHash("sha256").update(canonical(option, value)).digest("hex");
}

/** Stands for where a panel of the repo keeps an option's value. Undefined for an option that is the app's own. */
export function bindDigest(repoPanel: Panel | undefined, id: string): string | undefined {
  const option = repoPanel?.options.get(id);
  if (option === undefined) return undefined;
  return createHash("sha256")
    .update(JSON.stringify([option.bind, option.dialect, option.dropIn]))
    .digest("hex");
}
