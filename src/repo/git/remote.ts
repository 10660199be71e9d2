import { createHash } from "node:crypto";
import { join } from "node:path";
import type { GitConfig, HostConfig } from "../../config/model.js";
import { LIMITS } from "../../problems/limits.js";
import { error, type Problem, warning } from "../../problems/problem.js";
import { problemsOf, Refusal, refuse } from "../../problems/refusal.js";
import { makeFolder, readFile } from "../../system/files.js";
import { withLock } from "../../system/lock.js";
import { describeFailure, type Ran } from "../../system/process.js";
import { sleep } from "../../system/wait.js";
import type { ChangeRequest, ChangeResult, Checkout, OpenOptions, Source } from "../model.js";
import { type Access, accessTo } from "./access.js";
import { Clone, type Tip } from "./clone.js";
import { resolveEdits } from "./edits.js";
import { type Snapshot, Snapshots } from "./snapshots.js";

/** Each round has a winner, so this many hosts can push at the same moment. */
const PUSH_ROUNDS = 50;

/** A branch of a remote repository, of which only commits count. */
export class RemoteSource implements Source {
  readonly #config: GitConfig;
  readonly #host: string;
  readonly #access: Access;
  readonly #home: string;
  readonly #snapshots: Snapshots;
  /** Why the last fetch failed. */
  #fault: Problem | undefined;
  /** A tip that will be no better at the next poll, so it is not fetched again. */
  #rejected: { readonly commit: string; readonly trust: string; readonly problem: Problem } | undefined;

  constructor(config: GitConfig, { stateDir, host }: HostConfig) {
    this.#config = config;
    this.#host = host;
    this.#access = accessTo(config);
    this.#home = join(stateDir, "git", digest(JSON.stringify([this.#access.url, config.branch, config.path])));
    this.#snapshots = new Snapshots(this.#home);
  }

  async open({ fetch = true, signal }: OpenOptions = {}): Promise<Checkout> {
    const held = fetch ? undefined : await this.#lastGood(signal);
    if (held !== undefined) return checkoutOf(held, this.#fault);
    try {
      const snapshot = await this.#snapshotOf(await this.#tip(signal), signal);
      this.#fault = undefined;
      return checkoutOf(snapshot);
    } catch (thrown) {
      this.#fault = problemsOf(thrown)[0];
      const lastGood = await this.#lastGood(signal);
      if (lastGood === undefined) throw thrown;
      return checkoutOf(lastGood, this.#fault);
    }
  }

  async change({ edit, message, signal }: ChangeRequest): Promise<ChangeResult> {
    if (this.#config.allowedSigners !== undefined && this.#config.signingKey === undefined) {
      refuse(
        "no_signing_key",
        "only signed commits are applied, and we have no key to sign with; set [git] signing_key",
      );
    }
    for (let round = 1, tip = await this.#tip(signal); ; round++) {
      const base = await this.#snapshotOf(tip, signal);
      const edits = resolveEdits(base.dir, await edit(checkoutOf(base)));
      const unchanged = { files: [], commit: null, pushed: false };
      if (edits.size === 0) return unchanged;
      const made = await this.#withClone(signal, async (clone) => {
        await clone.fetch(tip);
        const commit = await clone.commit(base.commit, edits, message, this.#host);
        if (commit === null) return undefined;
        if (!(await clone.trusts(commit))) {
          refuse(
            "untrusted_key",
            "no host would apply our commit; add the key of [git] signing_key to allowed_signers",
          );
        }
        const push = await clone.push({ commit, branch: tip.branch });
        // What we have pushed is held at once, as the remote may be down by the next fetch.
        if (push.failure === undefined) await this.#admit(clone, commit);
        return { commit, push };
      });
      if (made === undefined) return unchanged;
      const pushed = { files: [...edits.keys()], commit: made.commit, pushed: true };
      if (made.push.failure === undefined) return pushed;
      await sleep(Math.random() * Math.min(3000, 100 * 2 ** round));
      tip = await this.#tip(signal);
      if (tip.commit === made.commit) return pushed;
      const lostRace = tip.commit !== base.commit || /cannot lock ref|failed to lock/.test(made.push.stderr);
      if (!lostRace || round === PUSH_ROUNDS) refuse("push_failed", `git push ${describeFailure(made.push)}`);
    }
  }

  /** Asks the remote where its branch stands, which writes nothing here. */
  async #tip(signal: AbortSignal | undefined): Promise<Tip> {
    const { url, git } = this.#access;
    const { branch } = this.#config;
    const ref = branch === undefined ? "HEAD" : `refs/heads/${branch}`;
    const ran = await git.with({ signal }).try("ls-remote", "--symref", "--", url, ref);
    if (ran.failure !== undefined) refuse("remote_down", `cannot reach ${url}: ${whyUnreachable(ran)}`);
    const answers = ran.stdout.split("\n").flatMap((line) => (line.endsWith(`\t${ref}`) ? line.split("\t", 1) : []));
    const commit = answers.find((answer) => /^[0-9a-f]+$/.test(answer));
    const full = branch === undefined ? answers.find((answer) => answer.startsWith("ref: "))?.slice(5) : ref;
    if (commit !== undefined && full !== undefined) return { commit, branch: full };
    const missing = branch === undefined ? "default branch" : `branch "${branch}"`;
    return refuse("branch_missing", `${url} has no ${missing}; push one, or correct [git] branch`);
  }

  async #snapshotOf(tip: Tip, signal: AbortSignal | undefined): Promise<Snapshot> {
    const trust = this.#trust();
    const known = (): Snapshot | undefined => {
      const held = this.#snapshots.held();
      return held?.intact && held.trust === trust && held.commit === tip.commit ? held : undefined;
    };
    if (this.#rejected?.commit === tip.commit && this.#rejected.trust === trust) {
      throw new Refusal(this.#rejected.problem);
    }
    // Whoever had the clone before us may have fetched the same tip.
    return known() ?? this.#withClone(signal, async (clone) => known() ?? this.#admit(clone, await clone.fetch(tip)));
  }

  /** The held revision. One whose files are damaged, or whose signers have changed, must be admitted again. */
  async #lastGood(signal: AbortSignal | undefined): Promise<Snapshot | undefined> {
    const held = this.#snapshots.held();
    if (held === undefined || (held.intact && held.trust === this.#trust())) return held;
    const again = (clone: Clone): Promise<Snapshot> => this.#admit(clone, (this.#snapshots.held() ?? held).commit);
    return this.#withClone(signal, again).catch(() => undefined);
  }

  async #admit(clone: Clone, commit: string): Promise<Snapshot> {
    const trust = this.#trust();
    const reject = (code: string, cause: string): never => {
      this.#rejected = { commit, trust, problem: error(code, `commit ${commit.slice(0, 7)} ${cause}`) };
      throw new Refusal(this.#rejected.problem);
    };
    const author = await clone.authorOf(commit);
    if (!(await clone.trusts(commit))) reject("bad_signature", "has no valid signature by a key in allowed_signers");
    return this.#snapshots.hold({ commit, author, trust }, async (dir) => {
      if (!(await clone.extract(commit, dir))) reject("path_missing", `has no folder "${this.#config.path}"`);
    });
  }

  /** Whatever git fails at may be damage to the clone, so it is tried once more with a new one. */
  #withClone<T>(signal: AbortSignal | undefined, work: (clone: Clone) => Promise<T>): Promise<T> {
    const { url, git } = this.#access;
    const clone = new Clone(join(this.#home, "clone.git"), { url, git: git.with({ signal }) }, this.#config);
    makeFolder(this.#home, 0o700);
    const mending = (): Promise<T> =>
      work(clone).catch((thrown: unknown) => {
        const [{ code, message }] = problemsOf(thrown);
        if ((code !== "git_failed" && code !== "io") || /^git \S+ (timed out|was interrupted)/.test(message))
          throw thrown;
        clone.discard();
        return work(clone);
      });
    return withLock(join(this.#home, "lock"), mending, { timeout: 3 * this.#config.timeout, signal });
  }

  #trust(): string {
    const file = this.#config.allowedSigners;
    if (file === undefined) return "anyone";
    const signers = readFile(file, LIMITS.documentBytes);
    return digest(
      signers?.bytes ?? refuse("no_signers", "does not exist, and [git] allowed_signers names it", { file }),
    );
  }
}

function checkoutOf({ dir, commit, author }: Snapshot, fault?: Problem): Checkout {
  const holding = fault && warning(fault.code, `${fault.message}; holding ${commit.slice(0, 7)}`, fault);
  return { dir, revision: commit, author, problems: holding ? [holding] : [] };
}

function whyUnreachable({ failure, stderr }: Ran): string {
  if (stderr.includes("Host key verification failed"))
    return "its host key is not the one in known_hosts, or is not there";
  const said = stderr.split("\n").find((line) => line.trim() !== "" && !/^warning:/i.test(line));
  // With curl's timing, the same fault would be news at every poll.
  return said?.trim().replace(/^fatal: | after \d+ (ms|milliseconds)|\.$/g, "") ?? `git ${failure}`;
}

function digest(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 32);
}
