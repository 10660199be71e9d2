import { error, isError } from "../../problems/problem.js";
import { problemsOf } from "../../problems/refusal.js";
import type { CacheEntry } from "../../state/cache.js";
import type { Host } from "../host.js";
import { keepInCache } from "../plan/cache.js";
import { type PlanOptions, planAndCache } from "../plan/plan.js";
import { selectApps } from "../plan/selection.js";
import { type AppReport, hasFailed, type Report } from "../report/report.js";
import { Run } from "../run.js";
import { applyApps } from "./apply-apps.js";
import { finishRun, sweep } from "./housekeeping.js";
import type { ApplyHooks, Outcome } from "./outcome.js";

export interface ApplyOptions extends PlanOptions, ApplyHooks {}

/** Makes the live values the desired ones. Apps that share no file go side by side. */
export async function apply(host: Host, options: ApplyOptions = {}): Promise<Report> {
  const run = await Run.start(host, options);
  const selected = selectApps(run, options.apps);
  const cacheEntries = new Map<string, CacheEntry>();
  const exclusive: AppReport[] = [];
  const onApp = (outcome: Outcome): void => {
    if (outcome.isExclusive) exclusive.push(outcome.report);
    if (outcome.cacheEntry) cacheEntries.set(outcome.report.app, outcome.cacheEntry);
    options.onApp?.(outcome);
  };
  const reports = await applyApps(run, selected, { ...options, onApp });
  const dropped = selected.filter((_, index) => reports[index] === undefined);
  if (dropped.length > 0) run.problems.push(error("interrupted", `interrupted before applying ${dropped.join(", ")}`));
  const apps = reports.filter((report) => report !== undefined);
  const isWhole = options.apps === undefined;
  try {
    if (isWhole) await sweep(run);
    await finishRun(run, isWhole && !run.problems.some(isError) && !apps.some(({ status }) => hasFailed(status)));
  } catch (thrown) {
    run.problems.push(...problemsOf(thrown));
  }
  await keepInCache(run, cacheEntries);
  if (exclusive.some(({ status }) => status === "applied") && !run.isStopped) await cacheAnew(run, exclusive);
  return run.report(apps);
}

/** The write of one such app changes what all of them are read from. A cache is worth no error. */
async function cacheAnew({ host, checkout }: Run, reports: readonly AppReport[]): Promise<void> {
  // With this signal, it waits for no lock.
  const signal = AbortSignal.abort();
  await planAndCache(host, { checkout, signal, apps: reports.map(({ app }) => app) }).catch(() => {});
}
