import { hasPasswordInUrl } from "../formats/likely-secret.js";
import type { Input, Option, Panel, Value } from "../panel/model.js";
import { mergePanels } from "../panel/parse.js";
import { acceptValue, isEmpty, sameValue } from "../panel/values.js";
import { isError, Problem, warning } from "../problems/problem.js";
import { must, problemsOf, refuse, refuseErrors } from "../problems/refusal.js";
import { SECRET_MARKER, Secret } from "../problems/secret.js";
import type { Host } from "../reconcile/host.js";
import { requireOwnFolder } from "../reconcile/host-name.js";
import type { AppPlan } from "../reconcile/plan/model.js";
import { planApp } from "../reconcile/plan/plan-app.js";
import { revealed } from "../reconcile/plan/read.js";
import { reportOf } from "../reconcile/report/app-report.js";
import type { AppReport } from "../reconcile/report/report.js";
import { Run, type RunOptions } from "../reconcile/run.js";
import { recipientsOf, sealValue } from "../repo/age.js";
import { loadDesired } from "../repo/desired.js";
import { whyUnknown } from "../repo/document.js";
import type { ChangeResult, Declaration, Declared, Desired, FileEdits } from "../repo/model.js";
import { follow } from "../repo/references.js";
import { declare } from "../repo/write-back.js";
import { isReference, type Reference } from "../repo/written.js";
import { formVersion } from "./form.js";

/** A new value as a user gives it, or a secret that is already kept out of the clear. */
export type Answer = Input | (Reference & { readonly from: "secret" | "age" });

export interface SetOptions extends RunOptions {
  readonly app: string;
  /** By option id. */
  readonly answers: ReadonlyMap<string, Answer>;
  /** The `version` of the form that was answered. If the app's desired state has moved since, nothing is written. */
  readonly basedOn?: string | undefined;
  /** Age public keys that secrets are encrypted to, besides the host's own. */
  readonly recipients?: readonly string[] | undefined;
}

export interface SetResult extends ChangeResult {
  /** The app's plan with the new values. */
  readonly plan: AppReport;
}

/** A preview with what it was made from. Only `report` is fit to print. */
export interface PlannedSet {
  readonly run: Run;
  readonly plan: AppPlan;
  readonly report: AppReport;
  /** The files of the desired state that a save would write. */
  readonly files: readonly string[];
}

/** The plan that the app would have with these values, and what there is against them. Writes nothing. */
export async function planSet(host: Host, options: SetOptions): Promise<PlannedSet> {
  const run = await Run.start(host, options);
  const { plan, planned, edits } = await prepare(run, options);
  return { run, plan: planned, report: plan, files: [...edits.keys()] };
}

/** Checks the values as `apply` would, the package's validators included, and edits the desired state or refuses. */
export async function saveSet(
  host: Host,
  options: SetOptions & { readonly commit?: boolean | undefined; readonly push?: boolean | undefined },
): Promise<SetResult> {
  const { app, answers, commit = false, push = false } = options;
  let plan: AppReport = { app, status: "failed", changes: [], services: [], problems: [], messages: [] };
  const change = await host.source.change({
    message: `Set ${answers.size > 3 ? `${answers.size} options` : [...answers.keys()].join(", ")} of ${app}`,
    commit: commit || push,
    push,
    async edit(checkout) {
      const prepared = await prepare(await Run.start(host, { ...options, checkout }), options);
      plan = prepared.plan;
      refuseErrors(plan.problems);
      return prepared.edits;
    },
  });
  return { ...change, plan };
}

export function panelOf({ catalog, repo }: Run, app: string): Panel {
  const entry = catalog.get(app);
  const repoPanel = repo.panel(app);
  const { written } = entry.describe(repoPanel);
  return repoPanel ? mergePanels(written, repoPanel) : written;
}

async function prepare(
  run: Run,
  options: SetOptions,
): Promise<{ plan: AppReport; planned: AppPlan; edits: FileEdits }> {
  const { app, answers, basedOn } = options;
  requireOwnFolder(run.repo);
  const panel = panelOf(run, app);
  const before = await loadDesired(run.repo, app, panel, run.host.config.secrets);
  if (basedOn !== undefined && basedOn !== formVersion(run.repo, app, before)) {
    refuse("stale_form", `the desired state of ${app} has changed meanwhile; start again from its new values`);
  }
  const after = await withAnswers(run, panel, before, answers);
  const planned = await planApp(run, app, { desired: after, despiteSuspension: true });
  const declarations = await declarationsOf(run, planned, before, options);
  run.progress(app, undefined);
  const report = reportOf(planned);
  const plan = { ...report, problems: await excuseOldErrors(run, report.problems, options) };
  if (plan.problems.some(isError)) {
    return { plan: { ...plan, status: plan.status === "failed" ? "failed" : "invalid" }, planned, edits: new Map() };
  }
  return { plan, planned, edits: declare(run.repo, app, panel, declarations) };
}

/** The desired state as it will be. An answer has no place in a file yet, so its problems name none. */
async function withAnswers(run: Run, panel: Panel, before: Desired, answers: SetOptions["answers"]): Promise<Desired> {
  const values = new Map(before.values);
  const problems = before.problems.filter(({ code, option = "" }) => !answers.has(option) || code === "duplicate_key");
  for (const [id, answer] of answers) {
    values.delete(id);
    try {
      const option = panel.options.get(id) ?? refuse("unknown_option", whyUnknown(panel, id));
      if (answer === SECRET_MARKER) refuse("invalid_value", "is the marker of a hidden secret, and not its value");
      if (isReference(answer)) {
        values.set(id, await follow(answer, option, run.repo.dir, run.host.config.secrets));
      } else {
        const old = before.values.get(id)?.input;
        const isSecret = old instanceof Secret || (hasPasswordInUrl(answer) && !hasPasswordInUrl(old));
        values.set(id, { input: isSecret ? new Secret(answer) : answer });
      }
    } catch (thrown) {
      problems.push(problemsOf(thrown)[0].at({ option: id }));
    }
  }
  return { values, problems };
}

/** Adds to the plan's problems what cannot be written. That includes a bad value for a hidden option, which a plan skips. */
async function declarationsOf(run: Run, plan: AppPlan, before: Desired, options: SetOptions): Promise<Declaration[]> {
  const declarations: Declaration[] = [];
  for (const [id, answer] of options.answers) {
    const option = plan.reading?.live.get(id)?.option;
    const input = plan.reading?.desired.values.get(id)?.input;
    if (option?.role !== "setting" || input === undefined) continue;
    try {
      const value = must(acceptValue(option, revealed(input)));
      if (isReference(answer)) {
        declarations.push({
          option,
          value: answer.from === "age" ? { age: answer.target } : { secret: answer.target },
        });
      } else if (!(option.secret || plan.mask.holdsSecret(value)) || isEmpty(value)) {
        if (!declares(before.values.get(id), option, value)) declarations.push({ option, value });
      } else if (options.recipients || !isSealed(before.values.get(id), option, value)) {
        declarations.push({ option, value: await sealValue(value, await recipientsFor(run, options)) });
      }
    } catch (thrown) {
      plan.diagnostics.add(problemsOf(thrown)[0].at({ option: id }));
    }
  }
  return declarations;
}

function declares(declared: Declared | undefined, option: Option, value: Value): boolean {
  const old = declared?.input === undefined ? undefined : acceptValue(option, revealed(declared.input));
  return old !== undefined && !(old instanceof Problem) && sameValue(option, old, value);
}

/** Encrypting the same secret again would make a commit that changes nothing. */
function isSealed(declared: Declared | undefined, option: Option, value: Value): boolean {
  return declared?.input instanceof Secret && declares(declared, option, value);
}

async function recipientsFor({ host }: Run, { recipients }: SetOptions): Promise<readonly string[]> {
  const { ageKey } = host.config.secrets;
  if (recipients === undefined && ageKey === undefined) {
    const ways = "set [secrets] age_key in the host's config to have it encrypted, or refer to it as { secret: name }";
    refuse("secret_in_clear", `is a secret or has one in it, and is never written in the clear; ${ways}`);
  }
  const own = ageKey === undefined ? [] : await recipientsOf(ageKey);
  return [...new Set([...own, ...(recipients ?? [])])];
}

/** Errors that other options already had become warnings, so that a file with two can be mended one at a time. */
async function excuseOldErrors(run: Run, problems: readonly Problem[], options: SetOptions): Promise<Problem[]> {
  const isOthers = (problem: Problem): boolean =>
    isError(problem) && problem.option !== undefined && !options.answers.has(problem.option);
  if (!problems.some(isOthers)) return [...problems];
  const old = reportOf(await planApp(run, options.app, { despiteSuspension: true })).problems.map(String);
  return problems.map((problem) =>
    isOthers(problem) && old.includes(String(problem))
      ? warning(problem.code, `${problem.message} (nothing is applied until this is corrected)`, problem)
      : problem,
  );
}
