import { createHash } from "node:crypto";
import { LIMITS } from "../problems/limits.js";
import { isError, Problem } from "../problems/problem.js";
import { attempt } from "../problems/refusal.js";
import type { Repo } from "../repo/model.js";
import { readRepoFile } from "../repo/paths.js";

/** Stands for all that the repo says of one app, by content: the app need not be read again while it stays the same. */
export function desiredDigest(repo: Repo, app: string, references: readonly string[]): string {
  const files = repo.apps.get(app);
  const hash = createHash("sha256").update(JSON.stringify([files, repo.policy(app), repo.problems.some(isError)]));
  for (const file of [files?.common, files?.override, `panels/${app}/config_panel.toml`, ...references]) {
    const content = file === undefined ? undefined : attempt(() => readRepoFile(repo.dir, file, LIMITS.fileValueBytes));
    hash.update(`\0${file}\0`).update(content instanceof Problem ? content.message : (content ?? "\0"));
  }
  return hash.digest("hex");
}
