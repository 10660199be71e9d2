import { isError } from "../problems/problem.js";
import { Refusal } from "../problems/refusal.js";
import { type AppExport, type ExportOptions, exportApps } from "../reconcile/export.js";
import type { Host } from "../reconcile/host.js";
import { findWorktree } from "../repo/git/worktree.js";
import type { ChangeResult } from "../repo/model.js";

export type Adoption = ChangeResult & Pick<AppExport, "changes" | "problems">;

/**
 * Writes an app's live values to this host's overrides, so that one server's edit does not change the fleet. A local
 * directory is not pushed: it may hold commits that its owner has not meant to publish.
 */
export async function adopt(
  host: Host,
  app: string,
  options: Pick<ExportOptions, "options" | "driftOnly" | "signal">,
): Promise<Adoption> {
  const { dir } = host.config;
  const { apps, problems, files, commit, pushed } = await exportApps(host, {
    ...options,
    apps: [app],
    where: "override",
    commit: dir === undefined || findWorktree(dir) !== undefined,
    message: `Adopt changes to ${app} from ${host.config.host}`,
  });
  const { changes = [], problems: own = [] } = apps[0] ?? {};
  const failure = files.length === 0 ? [...own, ...problems].find(isError) : undefined;
  if (failure !== undefined) throw new Refusal(failure);
  return { files, commit, pushed, changes, problems: own };
}
