import { createHash } from "node:crypto";
import type { LiveOption } from "../app/model.js";
import type { Option, Value } from "../panel/model.js";
import { isFileContent } from "../panel/values.js";
import { SECRET_MARKER } from "../problems/secret.js";
import type { Step } from "./compare.js";
import type { Change, Shown } from "./report.js";

export function changeOf(step: Step): Change {
  return { option: step.option.id, from: shownLive(step), to: shown(step.option, step.value), cause: step.cause };
}

export function shownLive({ option, live }: LiveOption): Shown {
  return live.state === "set" ? shown(option, live.value) : null;
}

/** A value fit to print. */
export function shown(option: Option, value: Value): Shown {
  if (option.secret) return SECRET_MARKER;
  if (!isFileContent(value)) return value;
  const digest = createHash("sha256").update(value.bytes).digest("hex");
  return `<file of ${value.bytes.length} bytes, sha256 ${digest.slice(0, 12)}>`;
}
