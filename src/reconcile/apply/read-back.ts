import type { Live, LiveOption } from "../../app/model.js";
import { error, type Problem, warning } from "../../problems/problem.js";
import { isInSync, liveContent, readsAs } from "../plan/compare.js";
import type { Reading, Step, Target } from "../plan/model.js";

/** An option that does not read as the value that it was given, and is in sync all the same. */
export interface Accepted {
  readonly read: LiveOption;
  readonly writeOnly: boolean;
}

export interface ReadBack {
  readonly accepted: Map<string, Accepted>;
  /** Declared options that were in sync, and that the app's script has changed. */
  readonly moved: Step[];
  readonly problems: Problem[];
}

/** Judges what the written options read as now, and the other declared ones, which a script may have changed too. */
export function judgeReadBack(
  reading: Reading,
  written: readonly Target[],
  others: readonly Target[],
  after: Live,
): ReadBack {
  const { accepted, moved, problems }: ReadBack = { accepted: new Map(), moved: [], problems: [] };
  const { scripted } = reading.app.driver;
  for (const target of [...written, ...others]) {
    const { id } = target.option;
    const place = { ...target.declared, option: id };
    const read = after.get(id) ?? target;
    const wasWritten = written.includes(target);
    const isAsBefore = sameContent(liveContent(read), liveContent(target));
    const printed = (): string => JSON.stringify(reading.mask.live(read));
    if (read.live.state === "unreadable") problems.push(read.live.problem.at(place));
    else if (wasWritten ? readsAs(read, target.value) : isAsBefore || isInSync({ ...target, ...read }, reading))
      continue;
    else if (!wasWritten && scripted) moved.push({ ...target, ...read, cause: "host" });
    else if (read.live.state === "write_only" || (isAsBefore && read.setter && !read.getter)) {
      accepted.set(id, { read, writeOnly: true });
    } else if (isAsBefore) {
      problems.push(error("no_effect", "still reads as before after it was written", place));
    } else if (read.exact) {
      problems.push(error("read_back", `was stored as ${printed()}, which is not the value in git`, place));
    } else if (scripted) {
      accepted.set(id, { read, writeOnly: false });
      problems.push(warning("rewritten", `the app's script made it ${printed()}, which is kept`, place));
    } else {
      problems.push(
        error("read_back", `reads back as ${printed()}; is another option bound to the same place?`, place),
      );
    }
  }
  return { accepted, moved, problems };
}

function sameContent(a: string | Uint8Array, b: string | Uint8Array): boolean {
  return Buffer.compare(Buffer.from(a), Buffer.from(b)) === 0;
}
