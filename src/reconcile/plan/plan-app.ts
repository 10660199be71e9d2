import { byLine, isError, type Problem, warning } from "../../problems/problem.js";
import { problemsOf } from "../../problems/refusal.js";
import type { Desired } from "../../repo/model.js";
import { Journal, type JournalView, NO_JOURNAL } from "../../state/journal.js";
import { readSuspension, type Suspension } from "../../state/suspensions.js";
import { Diagnostics } from "../report/diagnostics.js";
import { Mask } from "../report/mask.js";
import type { Run } from "../run.js";
import { checkOnHost } from "./checks.js";
import { compare } from "./compare.js";
import type { AppPlan, Reading } from "./model.js";
import { readApp } from "./read.js";
import { servicesOf } from "./services.js";
import { targetsOf } from "./targets.js";
import { undeclaredOptions } from "./undeclared.js";
import { APPLY_ALL, type DriftPolicy, judge } from "./verdicts.js";

export interface AppPlanOptions {
  /** Without it, every difference is to be applied. */
  readonly policy?: DriftPolicy | undefined;
  /** In place of what the repo declares. */
  readonly desired?: Desired | undefined;
  /** For a plan that will not be applied, and for a rollback. */
  readonly despiteSuspension?: boolean | undefined;
}

/** Plans one app, and writes nothing. Never rejects: whatever goes wrong is among the plan's problems. */
export async function planApp(run: Run, app: string, options: AppPlanOptions = {}): Promise<AppPlan> {
  let unfinished = NO_JOURNAL;
  let reading: Reading | undefined;
  const notices: Problem[] = [];
  try {
    unfinished = new Journal(run.store, app);
    const suspension = readSuspension(run.store, app);
    if (suspension) notices.push(suspended(suspension));
    if (suspension && !options.despiteSuspension) return emptyPlan(app, "suspended", notices, unfinished);
    const installer = run.catalog.find(app) ? undefined : run.catalog.installerOf(app);
    if (installer !== undefined) return emptyPlan(app, "out_of_sync", [notYetInstalled(installer)]);

    reading = await readApp(run, app, options.desired);
    if (options.desired === undefined) notices.push(...undeclaredOptions(run, reading));
    const plan = await planFrom(run, reading, unfinished, options.policy ?? APPLY_ALL);
    return { ...plan, problems: [...notices, ...plan.problems] };
  } catch (thrown) {
    const plan = emptyPlan(app, "failed", [...notices, ...problemsOf(thrown)], unfinished);
    return reading ? { ...plan, reading, mask: reading.mask, diagnostics: reading.diagnostics } : plan;
  }
}

/** The stages of a plan, in order. */
async function planFrom(run: Run, reading: Reading, unfinished: JournalView, policy: DriftPolicy): Promise<AppPlan> {
  const { app, desired, live, mask, diagnostics } = reading;

  const { targets, problems: invalid } = targetsOf(desired, live);
  const { differences, problems: incomparable } = compare(targets, reading);
  const { steps, left } = judge(differences, targets, reading, policy);
  const { files, problems: refused } = await checkOnHost(run, reading, { targets, differences, steps });
  const { services, problems: dropped } = servicesOf(reading, steps, unfinished);

  const ofRepo = byLine([...desired.problems, ...invalid, ...incomparable]);
  const problems = [...ofRepo, ...refused, ...dropped, ...(app.warnings?.() ?? [])];
  const plan = { app: app.id, reading, mask, diagnostics, unfinished, targets, steps, left, files, services, problems };
  return { ...plan, status: statusOf(plan) };
}

function statusOf({ problems, targets, steps, left, unfinished }: Omit<AppPlan, "status">): AppPlan["status"] {
  if (problems.some(isError)) return targets.some(({ live }) => live.state === "unreadable") ? "failed" : "invalid";
  return steps.length > 0 || left.length > 0 || unfinished.exists ? "out_of_sync" : "in_sync";
}

/** The plan of an app that was not read. */
function emptyPlan(app: string, status: AppPlan["status"], problems: Problem[], unfinished = NO_JOURNAL): AppPlan {
  const mask = new Mask(undefined);
  const nothing = { reading: undefined, targets: [], steps: [], left: [], files: [], services: [] };
  return { app, status, problems, unfinished, mask, diagnostics: new Diagnostics(mask), ...nothing };
}

/** The same plan with errors that keep it from being applied. */
export function rejected(plan: AppPlan, status: "invalid" | "failed", problems: readonly Problem[]): AppPlan {
  return { ...plan, status: plan.status === "failed" ? "failed" : status, problems: [...plan.problems, ...problems] };
}

function suspended({ reason, until }: Suspension): Problem {
  return warning("suspended", `suspended${until ? ` until ${until}` : ""}: ${reason}`);
}

function notYetInstalled(installer: string): Problem {
  return warning("not_installed", `is not installed yet; its values are checked and applied after ${installer}`);
}
