// What leaves git keeps its value on the host. A plan says so until an apply has.
import { isError, type Problem, warning } from "../../problems/problem.js";
import { FORGOTTEN_SECRET } from "../../state/digests.js";
import { isKnownToHaveLeft, readRecord, recordedApps } from "../../state/record.js";
import type { Run } from "../run.js";
import type { Reading } from "./model.js";

export function undeclaredOptions({ repo }: Run, { app, desired, record }: Reading): Problem[] {
  const files = repo.apps.get(app.id);
  if (files === undefined || desired.problems.some(isError) || (record.undeclared && desired.values.size === 0))
    return [];
  return Object.entries(record.applied).flatMap(([option, digest]) => {
    if (desired.values.has(option) || digest === FORGOTTEN_SECRET || !app.panel.options.has(option)) return [];
    const message = "is no longer in git, so it is no longer managed; it keeps its value on this host";
    return warning("undeclared", message, { file: files.override ?? files.common, option });
  });
}

/** The host's apps that have left git since they were last applied. */
export function undeclaredApps({ repo, store, catalog, mayWrite }: Run): string[] {
  if (!mayWrite) return [];
  return recordedApps(store).filter(
    (app) =>
      !repo.apps.has(app) && !isKnownToHaveLeft(store, app) && catalog.find(app) && !readRecord(store, app).undeclared,
  );
}

export function leftGit(app: string): Problem {
  return warning(
    "undeclared",
    `${app} is no longer in git, so it is no longer managed; it keeps its values on this host`,
  );
}
