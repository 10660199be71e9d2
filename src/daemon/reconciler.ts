import { error, isError, type Problem } from "../problems/problem.js";
import { problemsOf } from "../problems/refusal.js";
import type { Host } from "../reconcile/host.js";
import { keepInCache } from "../reconcile/plan/cache.js";
import { selectApps } from "../reconcile/plan/selection.js";
import type { AppReport, Report } from "../reconcile/report/report.js";
import { Run } from "../reconcile/run.js";
import { NothingHeld } from "../repo/git/held-back.js";
import { Checks, type Parts } from "./checks.js";
import type { EventLog } from "./event-log.js";
import { log, logProblem } from "./log.js";
import type { AppState, DaemonState } from "./model.js";
import { Requests } from "./requests.js";
import { Results } from "./results.js";
import type { RevisionProgress } from "./revision-progress.js";
import { readyApps } from "./schedule/order.js";
import { Scheduler } from "./schedule/scheduler.js";
import { isPending } from "./schedule/states.js";
import { coalesced } from "./timers.js";
import { AppWatch } from "./watch/apps.js";
import type { Follower } from "./watch/follower.js";

interface Surroundings {
  readonly host: Host;
  readonly follower: Follower;
  readonly events: EventLog;
  readonly progress: RevisionProgress;
  readonly signal: AbortSignal;
}

interface Request {
  readonly apps: readonly string[] | undefined;
  readonly reason: "sync" | "revert";
  answer(report: Report | Promise<Report>): void;
}

/**
 * The daemon's loop: it opens the desired state, and starts the checks that are due. An app is in one check at a time,
 * but nothing here waits for a check: a slow app holds up only those that come after it.
 */
export class Reconciler {
  readonly #around: Surroundings;
  readonly #parts: Parts;
  readonly #asked: Request[] = [];
  readonly #underWay = new Set<Promise<void>>();
  readonly #pass = coalesced(() => this.#openAndStart());
  readonly #record = coalesced(() => this.#recordProgress());
  #newest: Run | undefined;

  constructor(around: Surroundings) {
    const { host, follower, events, progress } = around;
    const scheduler = new Scheduler(host.config.drift.interval, () => void this.dispatch());
    const watch = new AppWatch((app) => scheduler.send(app, { type: "host_changed" }));
    const results = new Results(host.config, events);
    this.#around = around;
    this.#parts = { scheduler, watch, results, requests: new Requests(), events, follower, progress };
  }

  state(): DaemonState {
    return { ...this.#parts.results.state(), pending: this.#parts.scheduler.appsThat(isPending) };
  }

  subscribe(listener: (checked: AppState) => void): void {
    this.#parts.results.subscribe(listener);
  }

  flapping(app: string): ReadonlySet<string> {
    return this.#parts.scheduler.flapping(app);
  }

  /** Resolves once the checks that are due have begun. */
  dispatch(): Promise<void> {
    return this.#around.signal.aborted && this.#asked.length === 0 ? Promise.resolve() : this.#keep(this.#pass());
  }

  /** Something has changed in the desired state, or in which apps the host has. */
  onSourceChange(): void {
    this.#parts.scheduler.sendAll({ type: "source_changed" });
    void this.dispatch();
  }

  onInterval(): void {
    const { scheduler, watch } = this.#parts;
    const missed = watch.missedChanges(scheduler.appsThat(({ name }) => name === "idle"));
    scheduler.sendAll({ type: "interval" });
    for (const app of missed) scheduler.send(app, { type: "host_changed" });
    void this.dispatch();
  }

  /** Checks these apps or all, whatever holds them back, and reports once they are done. */
  request(apps: readonly string[] | undefined, reason: Request["reason"]): Promise<Report> {
    return new Promise((answer) => {
      this.#asked.push({ apps, reason, answer });
      void this.dispatch();
    });
  }

  /** After the signal: waits for the apps that are being written. */
  async close(): Promise<void> {
    this.#turnAway();
    while (this.#underWay.size > 0) await Promise.all(this.#underWay);
    await this.#parts.watch.close();
  }

  async #openAndStart(): Promise<void> {
    const { host, follower, progress, signal } = this.#around;
    const asked = this.#asked.splice(0);
    try {
      const checkout = await follower.open();
      signal.throwIfAborted();
      const run = await Run.start(host, { checkout, signal, onStep: (app, step) => log("info", `${app}: ${step}`) });
      this.#manage(run, selectApps(run, undefined));
      this.#parts.results.opened(run);
      this.#newest = run;
      progress.began(run);
      for (const { apps, reason, answer } of asked) answer(this.#resultsOf(run, apps, reason));
      this.#start(run);
    } catch (thrown) {
      this.#newest = undefined;
      if (!signal.aborted) {
        const heldBack = thrown instanceof NothingHeld ? thrown.heldBack : undefined;
        this.#parts.results.refused(problemsOf(thrown), heldBack);
        progress.refused(problemsOf(thrown), heldBack);
      }
      this.#turnAway();
      for (const { answer } of asked) answer(this.#reportOf([undefined], []));
    }
  }

  /** Keeps a schedule for exactly these apps. One that is being checked is dropped when its check has ended. */
  #manage({ repo }: Run, apps: readonly string[]): void {
    const { scheduler, watch, results, requests, events } = this.#parts;
    const managed = new Set(apps);
    for (const app of apps) {
      scheduler.add(app);
      if (watch.hasNewDesired(app, repo)) scheduler.send(app, { type: "desired_changed" });
    }
    for (const [app, { name }] of scheduler.states()) {
      if (managed.has(app)) continue;
      requests.turnAway([app]);
      if (name === "checking") {
        scheduler.send(app, { type: "desired_changed" });
      } else {
        for (const part of [scheduler, watch, results, events]) part.remove(app);
      }
    }
  }

  #start(run: Run): void {
    const { scheduler } = this.#parts;
    const checks = new Checks(run, this.#parts);
    checks.answerFromCache();
    const states = scheduler.states();
    const apps = [...states.keys()];
    const ready = readyApps(states, (app) => [...run.repo.policy(app).after, ...run.catalog.after(app, apps)]);
    if (ready.length > 0) void this.#keep(checks.check(ready, () => this.#onEnd()).finally(() => this.#onEnd()));
    void this.#keep(this.#record());
  }

  #onEnd(): void {
    if (this.#around.signal.aborted) this.#turnAway();
    else if (this.#parts.scheduler.appsThat(({ name }) => name === "due").length > 0) void this.dispatch();
    void this.#keep(this.#record());
  }

  async #resultsOf(run: Run, named: readonly string[] | undefined, reason: Request["reason"]): Promise<Report> {
    const { scheduler, requests } = this.#parts;
    const known = run.problems.length;
    const apps = named ? selectApps(run, named) : [...scheduler.states().keys()].sort();
    const ownProblems = run.problems.splice(known);
    for (const app of apps) scheduler.send(app, { type: "requested", reason });
    const reports = await Promise.all(apps.map((app) => scheduler.stateOf(app) && requests.resultOf(app)));
    await this.#record();
    return this.#reportOf(reports, ownProblems);
  }

  #reportOf(reports: readonly (AppReport | undefined)[], more: readonly Problem[]): Report {
    const { version, host, revision, problems } = this.#parts.results.state();
    const apps = reports.filter((report) => report !== undefined);
    const why = this.#around.signal.aborted ? "the daemon is stopping" : "the desired state cannot be applied now";
    const unanswered = apps.length < reports.length && !problems.some(isError) ? [error("not_synced", why)] : [];
    return { version, host, revision, apps, problems: [...problems, ...more, ...unanswered] };
  }

  #turnAway(): void {
    this.#parts.requests.turnAway();
    this.#parts.scheduler.sendAll({ type: "turned_away" });
  }

  async #recordProgress(): Promise<void> {
    // After the checks that have just begun, so that the first write waits for none of ours.
    await new Promise(setImmediate);
    const run = this.#newest;
    if (run === undefined || this.#around.signal.aborted) return;
    const state = this.state();
    await this.#around.progress.update(run, state);
    if (state.pending.length === 0) await keepInCache(run, this.#parts.watch.cacheEntries());
  }

  #keep(work: Promise<unknown>): Promise<void> {
    const kept: Promise<void> = work
      .then(
        () => {},
        (thrown: unknown) => logProblem(problemsOf(thrown)[0]),
      )
      .finally(() => this.#underWay.delete(kept));
    this.#underWay.add(kept);
    return kept;
  }
}
