import type { Command } from "commander";
import { type AppStatus, type HostStatus, status } from "../reconcile/status.js";
import { shortRevision } from "../reconcile/wording.js";
import { implement } from "./command.js";
import { paint, printable, printResult, problemLine } from "./output.js";
import { statusText } from "./report-text.js";
import { localTime } from "./time-text.js";

export function define(command: Command): void {
  command.description("show the last result of each app, without reading it again");
  implement(command, {
    examples: [["status", "the revision attempted and applied, and each app's state"]],
    run({ host, flags }) {
      printResult(flags.format, status(host), lines);
      return 0;
    },
  });
}

function lines({ attempted, applied, apps, problems }: HostStatus): string[] {
  const stamp = (at: HostStatus["applied"]): string =>
    at === null
      ? "nothing yet"
      : `${shortRevision(at.revision ?? "files outside git")}  ${paint("dim", localTime(at.time))}`;
  const width = Math.max(0, ...apps.map(({ app }) => app.length));
  return [
    `attempted  ${stamp(attempted)}`,
    `applied    ${stamp(applied)}`,
    ...(apps.length > 0 ? [""] : []),
    ...apps.flatMap((app) => appLines(app, width)),
    ...problems.map((problem) => problemLine(problem)),
  ];
}

function appLines({ app, status, time, suspension, unfinished, problems }: AppStatus, width: number): string[] {
  const until = suspension?.until ? ` (until ${localTime(suspension.until)})` : "";
  const remark = suspension ? printable(suspension.reason) + until : unfinished ? "has unfinished work" : "";
  const since = time === null ? "" : paint("dim", localTime(time));
  return [
    `${printable(app).padEnd(width)}  ${statusText(status, 11)}  ${since}  ${remark}`.trimEnd(),
    ...problems.map((problem) => problemLine(problem, "  ")),
  ];
}
