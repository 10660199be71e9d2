import { existsSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import type { HostConfig } from "../../config/model.js";
import { warning } from "../../problems/problem.js";
import { refuse } from "../../problems/refusal.js";
import { makeFolder, unlessMissing } from "../../system/files.js";
import { withLock } from "../../system/lock.js";
import { describeFailure } from "../../system/process.js";
import { sleep } from "../../system/wait.js";
import type { ChangeRequest, ChangeResult, Checkout, Source } from "../model.js";
import { resolveEdits, writeEdits } from "./edits.js";
import { COMMIT_AND_AUTHOR, type Git } from "./git.js";
import { findWorktree, gitIn, type Worktree } from "./worktree.js";

/** The entries of a git folder that tell of an operation under way. */
export const UNDER_WAY = [
  ["rebase-merge", "a rebase"],
  ["rebase-apply", "a rebase"],
  ["MERGE_HEAD", "a merge"],
  ["CHERRY_PICK_HEAD", "a cherry-pick"],
  ["REVERT_HEAD", "a revert"],
  ["BISECT_LOG", "a bisection"],
  ["index.lock", "a checkout or commit"],
] as const;

const INDEX_WAIT_MS = 1000;
const TURN_WAIT_MS = 300_000;
const NOT_EDITORS_FILES = ["*.sw[a-p]", "*~", "*.#*", "*.panelsync-tmp"].map((pattern) => `:!${pattern}`);

/** A directory on this host, in git or not. */
export class LocalSource implements Source {
  readonly #dir: string;
  readonly #config: HostConfig;

  constructor(dir: string, config: HostConfig) {
    this.#dir = dir;
    this.#config = config;
  }

  async open(): Promise<Checkout> {
    const dir = this.#realDir();
    const { checkout, uncommitted } = await inspect(dir, findWorktree(dir));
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
    const edits = resolveEdits(dir, await edit((await inspect(dir, worktree)).checkout));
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

async function inspect(
  dir: string,
  worktree: Worktree | undefined,
): Promise<{ checkout: Checkout; uncommitted: readonly string[] }> {
  const outsideGit = { dir, revision: null, author: null, problems: [] };
  if (worktree === undefined) return { checkout: outsideGit, uncommitted: [] };
  await untilSettled(worktree);
  const git = gitIn(dir, worktree);
  const [status, log] = await Promise.all([
    git.try("status", "--porcelain", "-z", "--no-renames", "--untracked-files=normal", "--", ".", ...NOT_EDITORS_FILES),
    git.try("log", ...COMMIT_AND_AUTHOR),
  ]);
  if (status.failure !== undefined) {
    const message = `its revision is unknown, as git ${describeFailure(status).split("\n")[0]}`;
    return { checkout: { ...outsideGit, problems: [warning("git_failed", message, { file: dir })] }, uncommitted: [] };
  }
  const entries = status.stdout.split("\0").filter(Boolean);
  const conflict = entries.find((entry) => /^(U.|.U|AA|DD)/.test(entry));
  if (conflict) refuse("git_busy", `has a conflict in ${conflict.slice(3)}; resolve it with git`, { file: dir });
  // A branch with no commit yet has no log.
  const [commit = null, author = null] = log.failure === undefined ? log.stdout.split("\n") : [];
  const state = commit && entries.length > 0 ? { revision: `${commit}+dirty` } : { revision: commit, author };
  return { checkout: { ...outsideGit, ...state }, uncommitted: entries.map((entry) => entry.slice(3)) };
}

async function untilSettled({ root, gitDir }: Worktree): Promise<void> {
  // Editors and shell prompts hold the index for moments.
  const deadline = Date.now() + INDEX_WAIT_MS;
  while (existsSync(join(gitDir, "index.lock")) && Date.now() < deadline) await sleep(10);
  for (const [entry, operation] of UNDER_WAY) {
    if (!existsSync(join(gitDir, entry))) continue;
    refuse("git_busy", `is in the middle of ${operation} (git has left ${entry}); finish or abort it`, { file: root });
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
