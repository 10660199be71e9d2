import { asWarning, type Problem } from "../../problems/problem.js";
import { attempt } from "../../problems/refusal.js";
import { type Cache, type CacheEntry, readCache } from "../../state/cache.js";
import { sameBytes } from "../../system/files.js";
import { staggered } from "../../system/wait.js";
import type { Host } from "../host.js";
import { reportOf } from "../report/app-report.js";
import type { AppReport, Report } from "../report/report.js";
import { Run, type RunOptions } from "../run.js";
import { cachedReport, cacheEntryOf, keepInCache } from "./cache.js";
import type { AppPlan } from "./model.js";
import { planApp } from "./plan-app.js";
import { maskSecretsOf } from "./read.js";
import { Rivals } from "./rivals.js";
import { selectApps } from "./selection.js";
import { leftGit, undeclaredApps } from "./undeclared.js";

export interface PlanOptions extends RunOptions {
  /** Without it, every managed app. */
  readonly apps?: readonly string[] | undefined;
  /** Whether to add a diff of each file that would change. */
  readonly diff?: boolean | undefined;
  /** Whether to report a suspended app as it would be after `resume`. */
  readonly asResumed?: boolean | undefined;
}

/** What `apply` would change and reload. Runs getters and validators, and writes nothing. */
export async function plan(host: Host, options: PlanOptions = {}): Promise<Report> {
  const [checkout, cache] = await Promise.all([
    options.checkout ?? host.source.open({ signal: options.signal, author: false }),
    whileGitAnswers(host),
  ]);
  return planRun(await Run.start(host, { ...options, checkout }, cache.search), cache, options);
}

/** Reads the cache, and loads the code of the host's sources of apps. */
async function whileGitAnswers(host: Host): Promise<Cache> {
  await new Promise(setImmediate);
  attempt(() => host.catalog());
  return readCache({ dir: host.config.stateDir });
}

/** A plan that leaves what it found in sync in the cache, for a command that writes the state directory anyway. */
export async function planAndCache(host: Host, options: PlanOptions): Promise<Report> {
  const run = await Run.start(host, options);
  const found = new Map<string, CacheEntry>();
  const report = await planRun(run, readCache(run.store), options, ({ app, status, reading }) => {
    const entry = reading && status === "in_sync" ? cacheEntryOf(run, reading, reading.live) : undefined;
    if (entry) found.set(app, entry);
  });
  await keepInCache(run, found);
  return report;
}

async function planRun(
  run: Run,
  cache: Cache,
  options: PlanOptions,
  onPlan?: (plan: AppPlan) => void,
): Promise<Report> {
  const rivals = new Rivals(run);
  const reportOn = async (app: string): Promise<AppReport> => {
    const cached = cachedReport(run, app, cache.apps.get(app));
    if (cached) return options.diff ? { ...cached, diffs: [] } : cached;
    const planned = await planApp(run, app, { despiteSuspension: true });
    onPlan?.(planned);
    return freshReport(run, planned, rivals, options);
  };
  const planned = await staggered(selectApps(run, options.apps), (app) =>
    reportOn(app).finally(() => run.progress(app, undefined)),
  );
  await rivals.examine();
  const reports = planned.map((report): AppReport => {
    const conflicts = rivals.conflictsOf(report.app);
    if (conflicts.length === 0) return report;
    return {
      ...report,
      status: report.status === "failed" ? "failed" : "invalid",
      problems: [...report.problems, ...conflicts],
    };
  });
  if (options.apps === undefined) run.problems.push(...undeclaredApps(run).map(leftGit));
  const unmanaged = options.apps ? [] : run.catalog.unmanaged([...run.repo.apps.keys()]);
  return { ...run.report(reports), ...(unmanaged.length > 0 && { unmanaged }) };
}

async function freshReport(run: Run, planned: AppPlan, rivals: Rivals, options: PlanOptions): Promise<AppReport> {
  const report = { ...reportOf(planned), ...(options.diff && { diffs: await diffsOf(run, planned) }) };
  const isNotice = ({ code }: Problem): boolean => code === "suspended";
  if (options.asResumed || !report.problems.some(isNotice)) {
    rivals.meet(planned);
    return { ...report, problems: report.problems.filter((problem) => !isNotice(problem)) };
  }
  // Its differences are told, but nothing of a suspended app counts as a failure or is reloaded.
  const problems = report.problems.map(asWarning);
  return { ...report, status: "suspended", services: [], problems };
}

async function diffsOf(run: Run, { app, files, mask }: AppPlan): Promise<NonNullable<AppReport["diffs"]>> {
  const { fileDiff } = await import("../report/file-diff.js");
  const paths = files.map(({ path }) => path);
  await maskSecretsOf(run, run.neighbours.of(app, paths), mask);
  return files
    .filter(({ old, bytes }) => !sameBytes(old?.bytes, bytes))
    .map(({ path, old, bytes }) => ({
      file: path,
      diff: fileDiff(path, old?.bytes, bytes, (text) => mask.text(text)),
    }));
}
