import { realpathSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import type { HostConfig } from "../../config/model.js";
import { attempt, refuse } from "../../problems/refusal.js";
import { listFolder, makeFolder, unlessMissing } from "../../system/files.js";
import { withLock } from "../../system/lock.js";
import { isAlive } from "../../system/proc.js";
import { pollUntil } from "../../system/wait.js";
import type { ChangeRequest, ChangeResult, Checkout, OpenOptions, Source } from "../model.js";
import { Stamps, untilSaved } from "../watched-files.js";
import { Access } from "./access.js";
import { findCommit } from "./clone.js";
import { commitEdits } from "./commit.js";
import { resolveEdits, writeEdits } from "./edits.js";
import { Git } from "./git.js";
import { type Inspection, Inspector, underWay } from "./inspector.js";
import { noSuchRef, previewOf } from "./preview.js";
import { findWorktree, gitIn, LOCAL_TIMEOUT_MS } from "./worktree.js";

const TURN_WAIT_MS = 300_000;
const COMMIT_WAIT_MS = 10_000;
/** How often git is asked again when files change while it answers. */
const ROUNDS = 5;

/** A directory on this host, in git or not. */
export class LocalSource implements Source {
  readonly #dir: string;
  readonly #config: HostConfig;
  readonly #inspector = new Inspector();
  /** Held from our first write until the commit is made or the files are put back. */
  readonly #commitLock: string;

  constructor(dir: string, config: HostConfig) {
    this.#dir = dir;
    this.#config = config;
    this.#commitLock = join(config.stateDir, "git/commit-lock");
  }

  async open(options: OpenOptions = {}): Promise<Checkout> {
    const { checkout, uncommitted } = await this.#inspect(options);
    if (!this.#config.committedOnly) return checkout;
    const place = { file: checkout.dir };
    if (uncommitted.length > 0) {
      const files = uncommitted.slice(0, 3).join(", ") + (uncommitted.length > 3 ? ", …" : "");
      refuse("uncommitted", `has changes that are not committed (${files}), and committed_only is set`, place);
    }
    if (checkout.revision === null) {
      refuse("no_commit", "has no commit that git can read, and committed_only is set", place);
    }
    return checkout;
  }

  async preview<T>(ref: string, work: (checkout: Checkout) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const dir = this.#realDir();
    const worktree = findWorktree(dir) ?? refuse("not_a_repo", "is not in a git repository", { file: dir });
    const git = gitIn(dir, worktree);
    const found = (await findCommit(git, ref)) ?? (await findCommit(git, `refs/remotes/origin/${ref}`));
    const config = { path: relative(worktree.root, dir), timeout: LOCAL_TIMEOUT_MS };
    const access = new Access(worktree.gitDir, new Git({ cwd: "/", timeout: LOCAL_TIMEOUT_MS }));
    return previewOf({ access, config, signal }, found ?? noSuchRef(worktree.root, ref), work);
  }

  change(request: ChangeRequest): Promise<ChangeResult> {
    const { stateDir } = this.#config;
    makeFolder(stateDir, 0o700);
    return withLock(join(stateDir, "git/lock"), () => this.#change(request), { timeout: TURN_WAIT_MS });
  }

  async #change({ edit, message, commit, push, signal }: ChangeRequest): Promise<ChangeResult> {
    const dir = this.#realDir();
    const git = commit || push ? gitIn(dir, findWorktree(dir) ?? notInGit(dir)) : undefined;
    const upstream = git && push ? await upstreamOf(git, dir) : undefined;
    const edits = resolveEdits(dir, await edit((await this.#inspect({ signal })).checkout));
    const files = [...edits.keys()];
    if (git === undefined) {
      writeEdits(dir, edits);
      return { files, commit: null, pushed: false };
    }
    const author = await git.identified(this.#config.host);
    const made = await withLock(this.#commitLock, () => commitEdits(author, dir, edits, message), { timeout: 0 });
    if (upstream) await git.run("push", "--quiet", "--", upstream.remote, `HEAD:${upstream.branch}`);
    return { files, commit: made, pushed: push };
  }

  /** The files are stamped before git is asked, so that an edit which git did not see is never applied in its name. */
  async #inspect({ signal, author = true }: OpenOptions): Promise<Inspection> {
    for (let round = 1; ; round++) {
      await this.#untilCommitted();
      const dir = this.#realDir();
      const worktree = findWorktree(dir);
      const stamps = new Stamps(dir, this.#config.host);
      if (round < ROUNDS && (await untilSaved(stamps.empty, signal))) continue;
      const { checkout, uncommitted } = await this.#inspector.inspect(dir, worktree, author);
      const isBusy = (): boolean =>
        worktree !== undefined && (underWay(worktree) !== undefined || this.#isCommitting());
      if (round < ROUNDS && worktree && (isBusy() || !stamps.areCurrent())) continue;
      const isSuperseded = (app: string, references: readonly string[] = []): boolean =>
        isBusy() || attempt(() => this.#realDir()) !== dir || stamps.differFor(app, references);
      return { checkout: { ...checkout, isSuperseded }, uncommitted };
    }
  }

  /** An edit of ours is no desired state until its commit is made. */
  async #untilCommitted(): Promise<void> {
    if (await pollUntil(() => !this.#isCommitting(), COMMIT_WAIT_MS)) return;
    refuse("git_busy", "is in the middle of a commit by panelsync; try again when it is made", { file: this.#dir });
  }

  #isCommitting(): boolean {
    return attempt(() => listFolder(join(this.#commitLock, "held")).some(isAlive)) === true;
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
