import { adopt } from "../commands/adopt.js";
import { type Problem, warning } from "../problems/problem.js";
import { problemsOf } from "../problems/refusal.js";
import { applyApps } from "../reconcile/apply/apply-apps.js";
import type { Outcome } from "../reconcile/apply/outcome.js";
import { cachedReport } from "../reconcile/plan/cache.js";
import type { DriftPolicy } from "../reconcile/plan/verdicts.js";
import { type AppReport, hasFailed } from "../reconcile/report/report.js";
import type { Run } from "../reconcile/run.js";
import { adoptable, resultOf } from "./app-result.js";
import type { EventLog } from "./event-log.js";
import type { Requests } from "./requests.js";
import type { Results } from "./results.js";
import type { RevisionProgress } from "./revision-progress.js";
import type { Scheduler } from "./schedule/scheduler.js";
import type { Reason } from "./schedule/states.js";
import type { AppWatch, FileNews } from "./watch/apps.js";
import type { Follower } from "./watch/follower.js";
import { wasBeingRemoved } from "./watch/removal.js";

/** What a check reads, and tells of its result. */
export interface Parts {
  readonly scheduler: Scheduler;
  readonly watch: AppWatch;
  readonly results: Results;
  readonly requests: Requests;
  readonly events: EventLog;
  readonly follower: Follower;
  readonly progress: RevisionProgress;
}

const NO_NEWS: FileNews = { hasWritten: false, isOutdated: false, hasNewReferences: false };

/** The checks of the apps that are due at one revision. */
export class Checks {
  readonly #run: Run;
  readonly #parts: Parts;

  constructor(run: Run, parts: Parts) {
    this.#run = run;
    this.#parts = parts;
  }

  /** Ends the periodic check of each app whose files are all as they were when it was found in sync. */
  answerFromCache(): void {
    const { scheduler, watch } = this.#parts;
    const entries = watch.cacheEntries();
    for (const [app, state] of scheduler.states()) {
      const isPeriodic = state.name === "due" && state.reason === "interval";
      const report = isPeriodic ? cachedReport(this.#run, app, entries.get(app)) : undefined;
      if (report === undefined) continue;
      scheduler.send(app, { type: "began" });
      this.#end(report, NO_NEWS, false);
    }
  }

  /** Checks these apps in one call of the engine, so that a service that they share is reloaded once. */
  async check(apps: readonly string[], onEnd: () => void): Promise<void> {
    const { scheduler, watch, results, requests } = this.#parts;
    const unfinished = new Set(apps);
    const endings: Promise<void>[] = [];
    for (const app of apps) {
      scheduler.send(app, { type: "began" });
      watch.began(app);
      requests.began(app);
    }
    try {
      await applyApps(this.#run, apps, {
        policy: (app) => this.#policyFor(app),
        reportOnly: this.#run.host.config.reportOnly,
        isCurrent: (app) => watch.isAsChecked(app, this.#run.repo),
        isFailing: (app) => !apps.includes(app) && hasFailed(results.of(app)?.status ?? "in_sync"),
        onApp: (outcome) => {
          if (unfinished.delete(outcome.report.app)) endings.push(this.#onOutcome(outcome).then(onEnd));
        },
      });
    } finally {
      // Those that the signal dropped.
      for (const app of unfinished) this.#overtaken(app);
      await Promise.all(endings);
    }
  }

  #reasonFor(app: string): Reason {
    const state = this.#parts.scheduler.stateOf(app);
    return state?.name === "checking" ? state.reason : "change";
  }

  #policyFor(app: string): DriftPolicy {
    const { host, repo } = this.#run;
    const reason = this.#reasonFor(app);
    return {
      onDrift: reason === "revert" ? "revert" : repo.policy(app).onDrift,
      reportOnly: host.config.reportOnly,
      flapping: this.#parts.scheduler.flapping(app),
      retriesFailed: reason === "sync" || reason === "revert",
    };
  }

  async #onOutcome(outcome: Outcome): Promise<void> {
    const run = this.#run;
    const { scheduler, watch, results, events, progress } = this.#parts;
    const { app, status, changes } = outcome.report;
    events.written(run.report([]), outcome.report);
    const news = watch.ended(run, outcome);
    if (this.#reasonFor(app) !== "interval") progress.appChanged(app);
    if (outcome.overtaken || (await wasBeingRemoved(run, outcome.report, results.of(app)))) return this.#overtaken(app);

    const reverted = status === "applied" ? changes.filter(({ cause }) => cause === "host") : [];
    if (status === "applied" || status === "in_sync" || status === "out_of_sync") {
      scheduler.record(app, {
        corrected: reverted.map(({ option }) => option),
        differences: [...changes, ...outcome.left],
      });
    }
    const report = resultOf(run, outcome);
    const drifted = adoptable(outcome);
    if (drifted.length > 0) await this.#adopt(report, drifted, news);
    else this.#end(report, news, report.status === "failed");
  }

  async #adopt(report: AppReport, drifted: readonly string[], news: FileNews): Promise<void> {
    const { host, checkout, options } = this.#run;
    const { scheduler, events, follower } = this.#parts;
    const { app } = report;
    const leave = (problems: readonly Problem[], isFault: boolean): void =>
      this.#end({ ...report, problems: [...report.problems, ...problems] }, news, isFault);
    try {
      const adoption = await adopt(host, app, { drifted, signal: options.signal });
      // Whether or not we pushed, the remote may have moved.
      await follower.fetch();
      if (adoption.files.length > 0) {
        events.adoptedDrift(this.#run.report([]), report, adoption);
        scheduler.record(app, { corrected: adoption.changes.map(({ option }) => option), differences: [] });
      }
      if (adoption.files.length > 0 || checkout.isSuperseded?.(app)) this.#overtaken(app);
      else leave(adoption.problems, false);
    } catch (thrown) {
      const [problem] = problemsOf(thrown);
      leave([warning(problem.code, `not adopted: ${problem}`)], true);
    }
  }

  #end(report: AppReport, news: FileNews, isFault: boolean): void {
    const { scheduler, watch, results, requests, events } = this.#parts;
    const { app, status, changes } = report;
    const hasNews = status === "applied" || JSON.stringify(changes) !== JSON.stringify(results.of(app)?.changes);
    const isOutdated = news.isOutdated || watch.hasMoved(app);
    scheduler.send(app, { type: "ended", ...news, isOutdated, isFault, isBlocked: isBlocked(report), hasNews });
    results.checked(this.#run.report([]), report);
    requests.ended(report);
    const state = scheduler.stateOf(app);
    if (state?.name === "backoff") events.retry(report, state.until - performance.now());
  }

  #overtaken(app: string): void {
    this.#parts.scheduler.send(app, { type: "overtaken" });
    this.#parts.requests.overtaken(app);
  }
}

/** Never a write that failed: its own log line could change the directory, and so bring the next try at once. */
function isBlocked({ status, problems }: AppReport): boolean {
  return (
    status === "invalid" || problems.some(({ code }) => ["after_failed", "not_installed", "no_panel"].includes(code))
  );
}
