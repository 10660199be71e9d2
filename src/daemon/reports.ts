import { join } from "node:path";
import { Cron } from "croner";
import type { HostConfig } from "../config/model.js";
import { refuse } from "../problems/refusal.js";
import { renderMarkdown } from "../reconcile/markdown.js";
import type { Report } from "../reconcile/report.js";
import { listFolder, makeFolder, removeFile, writeFile } from "../system/files.js";
import { localTime } from "./log.js";
import type { Notification } from "./notifiers/model.js";

const DATED = /^(drift-\d{4}-\d\d-\d\dT\d{6})\.(?:md|json)$/;

/** Calls `work` at the local times of `[drift] schedule`, never twice at once, until the returned function is called. */
export function onSchedule({ drift, file }: HostConfig, work: () => Promise<void>): () => void {
  if (drift.schedule === undefined) return () => {};
  try {
    const job = new Cron(drift.schedule, { protect: true, unref: true }, work);
    if (job.nextRun() !== null) return () => job.stop();
  } catch {
    // Croner's messages speak of its own classes.
  }
  const message = `[drift] schedule "${drift.schedule}" names no time to come; it takes a cron line, such as "0 7 * * *"`;
  return refuse("invalid_config", message, { file });
}

/** Writes a dated report as Markdown and JSON, removes the oldest, and returns the Markdown file. */
export function saveReport({ reportDir, keepReports }: HostConfig["drift"], report: Report): string {
  const stem = join(reportDir, `drift-${localTime(new Date()).replaceAll(":", "")}`);
  makeFolder(reportDir, 0o700);
  writeFile(`${stem}.json`, `${JSON.stringify(report, null, 2)}\n`, { mode: 0o640 });
  writeFile(`${stem}.md`, renderMarkdown(report), { mode: 0o640 });
  const stems = [...new Set(listFolder(reportDir).flatMap((name) => DATED.exec(name)?.[1] ?? []))];
  for (const old of stems.slice(0, -keepReports)) {
    for (const extension of ["md", "json"]) removeFile(join(reportDir, `${old}.${extension}`));
  }
  return `${stem}.md`;
}

export function reportNotification(report: Report): Notification {
  const good = report.apps.filter(({ status }) => status === "in_sync").length;
  const title = `${report.host}: drift report: ${good} of ${report.apps.length} apps in sync`;
  return { event: "report", app: null, title, text: renderMarkdown(report), report };
}
