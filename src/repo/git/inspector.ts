import { existsSync } from "node:fs";
import { join } from "node:path";
import { warning } from "../../problems/problem.js";
import { refuse } from "../../problems/refusal.js";
import { TEMPORARY } from "../../system/files.js";
import { describeFailure } from "../../system/process.js";
import { pollUntil } from "../../system/wait.js";
import type { Checkout } from "../model.js";
import { COMMIT_AND_AUTHOR, type Git } from "./git.js";
import { gitIn, type Worktree } from "./worktree.js";

/** The entries of a git folder that tell of an operation under way. */
const UNDER_WAY = [
  ["rebase-merge", "a rebase"],
  ["rebase-apply", "a rebase"],
  ["MERGE_HEAD", "a merge"],
  ["CHERRY_PICK_HEAD", "a cherry-pick"],
  ["REVERT_HEAD", "a revert"],
  ["BISECT_LOG", "a bisection"],
  ["index.lock", "a checkout or commit"],
] as const;

const INDEX_WAIT_MS = 1000;
const NOT_EDITORS_FILES = ["*.sw[a-p]", "*~", "*.#*", `*${TEMPORARY}`].map((pattern) => `:!${pattern}`);

const STATUS = ["--porcelain=v2", "-z", "--branch", "--no-ahead-behind", "--no-renames", "--untracked-files=normal"];
/** What stands before the path of a changed, a conflicting and an untracked file. */
const BEFORE_PATH = /^(?:1(?: \S+){7}|u(?: \S+){9}|\?) /;

export interface Inspection {
  readonly checkout: Checkout;
  readonly uncommitted: readonly string[];
}

/** Asks git what a local directory holds. */
export class Inspector {
  /** The commit last asked about. Its author never changes, which spares a daemon a process at each check. */
  #known: readonly string[] = [];

  async inspect(dir: string, worktree: Worktree | undefined, withAuthor: boolean): Promise<Inspection> {
    const outsideGit = { dir, revision: null, author: null, problems: [] };
    if (worktree === undefined) return { checkout: outsideGit, uncommitted: [] };
    await requireIdle(worktree);
    const git = gitIn(dir, worktree);
    const [status] = await Promise.all([
      git.try("status", ...STATUS, "--", ".", ...NOT_EDITORS_FILES),
      withAuthor && this.#known.length === 0 && this.#learn(git, "HEAD"),
    ]);
    if (status.failure !== undefined) {
      const message = `its revision is unknown, as git ${describeFailure(status).split("\n")[0]}`;
      return {
        checkout: { ...outsideGit, problems: [warning("git_failed", message, { file: dir })] },
        uncommitted: [],
      };
    }
    const entries = status.stdout.split("\0");
    const conflict = entries.find((entry) => entry.startsWith("u "))?.replace(BEFORE_PATH, "");
    if (conflict) refuse("git_busy", `has a conflict in ${conflict}; resolve it with git`, { file: dir });
    const uncommitted = entries
      .filter((entry) => BEFORE_PATH.test(entry))
      .map((entry) => entry.replace(BEFORE_PATH, ""));
    // A branch with no commit yet has no id.
    const commit = /^# branch\.oid ([\da-f]+)\0/.exec(status.stdout)?.[1];
    if (commit === undefined) return { checkout: outsideGit, uncommitted };
    if (uncommitted.length > 0) return { checkout: { ...outsideGit, revision: `${commit}+dirty` }, uncommitted };
    if (!withAuthor) return { checkout: { ...outsideGit, revision: commit }, uncommitted };
    const [, author = null] = this.#known[0] === commit ? this.#known : await this.#learn(git, commit);
    return { checkout: { ...outsideGit, revision: commit, author }, uncommitted };
  }

  async #learn(git: Git, commit: string): Promise<readonly string[]> {
    const log = await git.try("log", ...COMMIT_AND_AUTHOR, commit, "--");
    this.#known = log.failure === undefined ? log.stdout.split("\n") : [];
    return this.#known;
  }
}

async function requireIdle(worktree: Worktree): Promise<void> {
  // Editors and shell prompts hold the index for moments.
  await pollUntil(() => !existsSync(join(worktree.gitDir, "index.lock")), INDEX_WAIT_MS);
  const operation = underWay(worktree);
  if (operation) refuse("git_busy", `is in the middle of ${operation}; finish or abort it`, { file: worktree.root });
}

/** What git has begun in a working tree and not finished. */
export function underWay({ gitDir }: Worktree): string | undefined {
  const [entry, operation] = UNDER_WAY.find(([name]) => existsSync(join(gitDir, name))) ?? [];
  return operation && `${operation} (git has left ${entry})`;
}
