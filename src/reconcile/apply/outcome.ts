import type { Policy } from "../../repo/model.js";
import type { CacheEntry } from "../../state/cache.js";
import { cacheEntryOf } from "../plan/cache.js";
import type { AppPlan, Left } from "../plan/model.js";
import { APPLY_ALL, type DriftPolicy } from "../plan/verdicts.js";
import { changeOf } from "../report/app-report.js";
import type { AppReport, Change } from "../report/report.js";
import type { Run } from "../run.js";
import type { Applied } from "./apply-app.js";

/** How a caller steers an apply, and hears of it. */
export interface ApplyHooks {
  /** What may be done about each app's differences. Without it, all are applied. */
  readonly policy?: ((app: string) => DriftPolicy) | undefined;
  /** Picks which of an app's changes to make. Without it, all. */
  readonly choose?: ((choice: Choice) => readonly Change[]) | undefined;
  /** Writes nothing but the state directory: no value, no copy of one, and no unfinished work. */
  readonly reportOnly?: boolean | undefined;
  /** Whether an app that others come after is known to have failed, though maybe not in this run. */
  readonly isFailing?: ((app: string) => boolean) | undefined;
  /** Asked inside the lock, right before an app is written: whether the run's desired state is still the newest. */
  readonly isCurrent?: ((app: string) => boolean) | undefined;
  /** Hears of each app as soon as it is done. */
  readonly onApp?: ((outcome: Outcome) => void) | undefined;
}

export interface Choice {
  readonly app: string;
  readonly policy: Policy;
  readonly changes: readonly Change[];
  /** Whether the app's last apply was of these very values, and was rolled back. */
  readonly wasRolledBack: boolean;
}

export interface Outcome {
  readonly report: AppReport;
  /** The differences that were not to be applied, each with its verdict. */
  readonly left: readonly (Change & Pick<Left, "verdict">)[];
  /** The host's files that the app's values were read from. None if it was not read. */
  readonly files: readonly string[];
  /** Whether one of those files is no longer as it was last read or written. */
  isStale(): boolean;
  /** The desired state's files that the app's values refer to. */
  readonly references: readonly string[];
  readonly cacheEntry: CacheEntry | undefined;
  /** Whether a write of the app may change any file. */
  readonly isExclusive: boolean;
  /** Nothing was written, as there is a newer desired state for it, or for an app that it comes after. */
  readonly overtaken: boolean;
}

export function outcomeOf(run: Run, { plan, report, live, isOvertaken = false }: Applied): Outcome {
  const { reading } = plan;
  const isInSync = report.status === "in_sync" || report.status === "applied";
  return {
    report,
    left: plan.left.map((step) => ({ ...changeOf(step, plan.mask), verdict: step.verdict })),
    files: reading?.app.files.paths() ?? [],
    isStale: () => reading?.app.files.isStale() ?? false,
    references: referencesOf(plan),
    cacheEntry: reading && live && isInSync ? cacheEntryOf(run, reading, live) : undefined,
    isExclusive: reading?.app.exclusive === true,
    overtaken: isOvertaken,
  };
}

export function referencesOf({ reading }: AppPlan): string[] {
  return [...(reading?.desired.values.values() ?? [])].flatMap(({ refersTo }) => refersTo ?? []);
}

/** The drift policy that a caller's hooks come to. */
export function policyOf({ repo }: Run, app: string, { policy, choose }: ApplyHooks): DriftPolicy {
  const given = policy?.(app) ?? APPLY_ALL;
  if (choose === undefined) return given;
  return {
    ...given,
    choose: (changes, wasRolledBack) => choose({ app, policy: repo.policy(app), changes, wasRolledBack }),
  };
}
