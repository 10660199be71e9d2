import type { LiveOption } from "../../app/model.js";
import type { Value } from "../../panel/model.js";
import { canBeUnset, canonical, isEmpty, sameValue } from "../../panel/values.js";
import { error, type Problem, warning } from "../../problems/problem.js";
import { FORGOTTEN_SECRET } from "../../state/digests.js";
import { type AppRecord, entryOf } from "../../state/record.js";
import type { Change } from "../report/report.js";
import type { LastApplied, Step, Target } from "./model.js";

/** What must change for the live values to be the desired ones, and who moved. It has no effects. */
export function compare(targets: readonly Target[], last: LastApplied): { differences: Step[]; problems: Problem[] } {
  const differences: Step[] = [];
  const problems: Problem[] = [];
  for (const target of targets) {
    const { option, live, declared } = target;
    problems.push(...warningsOf(target, last).map((problem) => problem.at({ option: option.id })));
    if (hidesNewerValue(target, last)) problems.push(hiddenByOverride(target));
    if (live.state === "unreadable") problems.push(live.problem.at({ ...declared, option: option.id }));
    else if (isInSync(target, last)) continue;
    else if (option.readonly) problems.push(readOnly(target));
    else differences.push({ ...target, cause: causeOf(target, last) });
  }
  return { differences, problems };
}

/** An option with a drop-in goes to whichever file wins, so that file is news only when it is about to be written. */
function warningsOf(target: Target, last: LastApplied): readonly Problem[] {
  const { option, warnings = [] } = target;
  if (warnings.length === 0 || option.dropIn === undefined || !isInSync(target, last)) return warnings;
  return warnings.filter(({ code, file }) => code !== "overridden" || file === undefined);
}

export function readsAs(
  { option, live, initial }: Pick<LiveOption, "option" | "live" | "initial">,
  value: Value,
): boolean {
  if (initial) return true;
  if (live.state !== "unset") return live.state === "set" && sameValue(option, live.value, value);
  if (!canBeUnset(option)) return isEmpty(value);
  return value === null || (live.means !== undefined && sameValue(option, live.means, value));
}

/** One spelling for a live value, to make a digest of. */
export function liveContent({ option, live }: LiveOption): string | Uint8Array {
  if (live.state === "unset" && canBeUnset(option)) return canonical(option, null);
  return live.state === "set" ? canonical(option, live.value) : "";
}

/** What an option read as after its last write, if that was not the value written and it still reads so. */
export function acceptedReading(
  read: LiveOption,
  { record, digests }: LastApplied,
): AppRecord["settled"][string] | undefined {
  const accepted = read.exact ? undefined : entryOf(record.settled, read.option.id);
  return accepted && digests.matches(accepted.live, liveContent(read)) ? accepted : undefined;
}

/** Whether what an option reads as says nothing of its real value. */
export function isWriteOnly(read: LiveOption, last: LastApplied): boolean {
  return read.live.state === "write_only" || acceptedReading(read, last)?.writeOnly === true;
}

export function isInSync(target: Target, last: LastApplied): boolean {
  const accepted = acceptedReading(target, last);
  if (accepted && !desiredMoved(target, last)) return true;
  return !accepted?.writeOnly && readsAs(target, target.value);
}

export function desiredMoved(
  { option, value }: Pick<Target, "option" | "value">,
  { record, digests }: LastApplied,
): boolean {
  const applied = entryOf(record.applied, option.id);
  return applied === undefined || !digests.matches(applied, canonical(option, value));
}

function causeOf(target: Target, last: LastApplied): Change["cause"] {
  const applied = entryOf(last.record.applied, target.option.id);
  if (applied === FORGOTTEN_SECRET) return "git";
  if (applied === undefined || target.live.state === "write_only" || acceptedReading(target, last)) return "git";
  if (!desiredMoved(target, last)) return "host";
  const { option, live } = target;
  const meant = live.state === "unset" && live.means !== undefined ? [canonical(option, live.means)] : [];
  return [liveContent(target), ...meant].some((content) => last.digests.matches(applied, content)) ? "git" : "both";
}

function hidesNewerValue({ option, value, declared }: Target, { record, digests }: LastApplied): boolean {
  const known = entryOf(record.overrides, option.id);
  if (known === undefined || declared?.hides === undefined) return false;
  return digests.matches(known.value, canonical(option, value)) && !digests.matches(known.hides, declared.hides.text);
}

function hiddenByOverride({ option, declared }: Target): Problem {
  const hidden = `${declared?.hides?.file}:${declared?.hides?.line}`;
  const message = `overrides ${hidden}, which has changed since; remove this line to follow it`;
  return warning("override_hides_change", message, { ...declared, option: option.id });
}

function readOnly({ option, declared }: Target): Problem {
  const message = "is read-only and differs from its live value; remove it";
  return error("read_only", message, { ...declared, option: option.id });
}
