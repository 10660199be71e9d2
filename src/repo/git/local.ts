import { realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import type { HostConfig } from "../../config/model.js";
import { refuse } from "../../problems/refusal.js";
import { makeFolder, unlessMissing } from "../../system/files.js";
import { withLock } from "../../system/lock.js";
import type { ChangeRequest, ChangeResult, Checkout, Source } from "../model.js";
import { resolveEdits, writeEdits } from "./edits.js";
import type { Git } from "./git.js";
import { Inspector } from "./inspector.js";
import { findWorktree, gitIn } from "./worktree.js";

const TURN_WAIT_MS = 300_000;

/** A directory on this host, in git or not. */
export class LocalSource implements Source {
  readonly #dir: string;
  readonly #config: HostConfig;
  readonly #inspector = new Inspector();

  constructor(dir: string, config: HostConfig) {
    this.#dir = dir;
    this.#config = config;
  }

  async open(): Promise<Checkout> {
    const dir = this.#realDir();
    const { checkout, uncommitted } = await this.#inspector.inspect(dir, findWorktree(dir));
    if (!this.#config.committedOnly) return checkout;
    if (uncommitted.length > 0) {
      const files = uncommitted.slice(0, 3).join(", ") + (uncommitted.length > 3 ? ", …" : "");
      refuse("uncommitted", `has changes that are not committed (${files}), and committed_only is set`, { file: dir });
    }
    if (checkout.revision === null) {
      refuse("no_commit", "has no commit that git can read, and committed_only is set", { file: dir });
    }
    return checkout;
  }

  change(request: ChangeRequest): Promise<ChangeResult> {
    const { stateDir } = this.#config;
    makeFolder(stateDir, 0o700);
    return withLock(join(stateDir, "git/lock"), () => this.#change(request), { timeout: TURN_WAIT_MS });
  }

  async #change({ edit, message, commit, push }: ChangeRequest): Promise<ChangeResult> {
    const dir = this.#realDir();
    const worktree = findWorktree(dir);
    const git = commit || push ? gitIn(dir, worktree ?? notInGit(dir)) : undefined;
    const upstream = git && push ? await upstreamOf(git, dir) : undefined;
    const edits = resolveEdits(dir, await edit((await this.#inspector.inspect(dir, worktree)).checkout));
    writeEdits(dir, edits);
    const files = [...edits.keys()];
    const made = git ? await commitOnly(git, files, message, this.#config.host) : null;
    if (git && upstream) await git.run("push", "--quiet", "--", upstream.remote, `HEAD:${upstream.branch}`);
    return { files, commit: made, pushed: push };
  }

  #realDir(): string {
    const dir = unlessMissing(() => realpathSync.native(this.#dir));
    if (dir !== undefined && statSync(dir).isDirectory()) return dir;
    const cause = dir === undefined ? "does not exist" : "is not a folder";
    return refuse("no_desired_state", `the desired state ${cause}; check --dir, or dir in the config file`, {
      file: this.#dir,
    });
  }
}

export function notInGit(dir: string): never {
  return refuse("not_a_repo", "is not in a git repository, so nothing can be committed; run git init", { file: dir });
}

async function upstreamOf(git: Git, dir: string): Promise<{ remote: string; branch: string }> {
  const current = (await git.try("symbolic-ref", "--quiet", "HEAD")).stdout.trim();
  if (current === "") refuse("no_upstream", "is on no branch, so nothing can be pushed; switch to one", { file: dir });
  const tracked = await git.run("for-each-ref", "--format=%(upstream:remotename)%0a%(upstream:remoteref)", current);
  const [remote, branch] = tracked.split("\n");
  if (remote && branch) return { remote, branch };
  if ((await git.run("remote")).split("\n").includes("origin")) return { remote: "origin", branch: current };
  return refuse("no_upstream", "has no remote to push to; add one with git remote add origin URL", { file: dir });
}

/** Leaves whatever else is staged as it is. */
async function commitOnly(git: Git, files: readonly string[], message: string, host: string): Promise<string | null> {
  if (files.length === 0) return null;
  const paths = ["--", ...files.map((file) => `:(literal)${file}`)];
  await git.run("add", ...paths);
  if ((await git.run("diff", "--cached", "--name-only", ...paths)) === "") return null;
  await (await git.identified(host)).with({ input: message }).run("commit", "--quiet", "--only", "--file=-", ...paths);
  return git.run("rev-parse", "HEAD");
}
