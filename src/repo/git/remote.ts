import type { GitConfig, HostConfig } from "../../config/model.js";
import { error, type Problem, warning } from "../../problems/problem.js";
import { problemsOf, refuse } from "../../problems/refusal.js";
import { describeFailure, type Ran } from "../../system/process.js";
import { sleep } from "../../system/wait.js";
import type { Stages } from "../fleet/stages.js";
import type { ChangeRequest, ChangeResult, Checkout, FileEdits, HeldBack, OpenOptions, Source } from "../model.js";
import { differsFor } from "../watched-files.js";
import { type Access, accessTo } from "./access.js";
import type { Clone } from "./clone.js";
import { resolveEdits } from "./edits.js";
import { NothingHeld } from "./held-back.js";
import { Mirror } from "./mirror.js";
import { previewOf } from "./preview.js";
import type { Snapshot } from "./snapshots.js";
import { findTip, type Tip } from "./tip.js";

/** Each round has a winner, so this many hosts can push at the same moment. */
const PUSH_ROUNDS = 50;

/** Why this host is not at the remote's tip. */
interface Fault {
  readonly problem: Problem;
  readonly heldBack?: HeldBack | undefined;
}

/** A branch or a tag of a remote repository, of which only commits count. */
export class RemoteSource implements Source {
  readonly #config: GitConfig;
  readonly #host: string;
  readonly #access: Access;
  readonly #stateDir: string;
  #madeMirror: Mirror | undefined;
  /** The hosts that get a commit before this one. */
  readonly #earlier: readonly string[];
  #stages: Promise<Stages> | undefined;
  /** From the last fetch. */
  #fault: Fault | undefined;

  constructor(config: GitConfig, { stateDir, host }: HostConfig) {
    this.#config = config;
    this.#host = host;
    this.#access = accessTo(config);
    this.#stateDir = stateDir;
    this.#earlier = config.afterHosts?.filter((other) => other !== host) ?? [];
  }

  get #mirror(): Mirror {
    this.#madeMirror ??= new Mirror(this.#stateDir, this.#access, this.#config);
    return this.#madeMirror;
  }

  async open({ fetch = true, signal }: OpenOptions = {}): Promise<Checkout> {
    const held = fetch ? undefined : await this.#mirror.lastGood(signal);
    if (held !== undefined) return this.#checkoutOf(held, this.#fault);
    const asking = this.#tip(signal);
    // Making it loads Node's hashes, which takes as long as a near remote takes to answer.
    const mirror = this.#mirror;
    const outcome = await asking
      .then((tip) => this.#follow(tip, signal))
      .catch((thrown: unknown) => this.#faultOf(problemsOf(thrown)[0]));
    await mirror.prune();
    this.#fault = "problem" in outcome ? outcome : undefined;
    if (!("problem" in outcome)) return this.#checkoutOf(outcome);
    const lastGood = await mirror.lastGood(signal);
    if (lastGood === undefined) throw new NothingHeld(outcome.problem, outcome.heldBack);
    return this.#checkoutOf(lastGood, outcome);
  }

  preview<T>(ref: string, work: (checkout: Checkout) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return previewOf({ access: this.#access, config: this.#config, signal }, ref, work);
  }

  async change({ edit, message, recordsLive = false, signal }: ChangeRequest): Promise<ChangeResult> {
    this.#requireWritable();
    const isNew = this.#mirror.snapshots.heldDir() === undefined;
    for (let round = 1, tip = await this.#tip(signal); ; round++) {
      const { dir, commit: parent, author, heldBack } = await this.#baseAt(tip, signal);
      const edits = resolveEdits(dir, await edit({ dir, revision: parent, author, problems: [], heldBack }));
      const unchanged = { files: [], commit: null, pushed: false };
      if (edits.size === 0) return unchanged;
      if (recordsLive && heldBack && !isNew) refuseWhileWaiting(heldBack);
      const isOursToTake = this.#earlier.length === 0 || recordsLive || (!heldBack && this.#concernsUsAlone(edits));
      const made = await this.#mirror.withClone(signal, async (clone) => {
        if (!(await clone.has(parent))) await clone.fetch(tip);
        const commit = await clone.commit(parent, edits, message, this.#host);
        return commit === null
          ? undefined
          : { commit, push: await this.#push(clone, { ...tip, commit }, isOursToTake) };
      });
      if (made === undefined) return unchanged;
      const pushed = { files: [...edits.keys()], commit: made.commit, pushed: true };
      if (made.push.failure === undefined) return pushed;
      await sleep(Math.random() * Math.min(3000, 100 * 2 ** round));
      tip = await this.#tip(signal);
      if (tip.commit === made.commit) return pushed;
      const lostRace = tip.commit !== parent || /cannot lock ref|failed to lock/.test(made.push.stderr);
      if (!lostRace || round === PUSH_ROUNDS) refuse("push_failed", `git push ${describeFailure(made.push)}`);
    }
  }

  #requireWritable(): void {
    const { tag, allowedSigners, signingKey } = this.#config;
    if (tag !== undefined) {
      refuse("pinned", `this host follows the tag "${tag}", so it cannot commit; edit in a clone`);
    }
    if (allowedSigners !== undefined && signingKey === undefined) {
      const message = "only signed commits are applied, and this host has no key to sign with; set [git] signing_key";
      refuse("no_signing_key", message);
    }
  }

  /** No other host could try such edits first. */
  #concernsUsAlone(edits: FileEdits): boolean {
    return [...edits.keys()].every((file) => file.startsWith(`hosts/${this.#host}/`));
  }

  async #push(clone: Clone, made: Tip, thenHold: boolean): Promise<Ran> {
    if (await clone.distrust(made.commit)) {
      refuse(
        "untrusted_key",
        "no host would apply a commit by this one; add the key of [git] signing_key to allowed_signers",
      );
    }
    const push = await clone.push(made);
    // What we have pushed is held at once, as the remote may be down by the next fetch.
    if (push.failure === undefined && thenHold) await this.#mirror.admit(clone, made.commit);
    return push;
  }

  #tip(signal: AbortSignal | undefined): Promise<Tip> {
    return findTip(this.#access.with({ signal }), this.#config);
  }

  /** The tip's files, to make a commit on, whether or not this host may apply them yet. */
  async #baseAt(tip: Tip, signal: AbortSignal | undefined): Promise<Snapshot & Pick<Fault, "heldBack">> {
    const outcome = await this.#follow(tip, signal);
    if (!("problem" in outcome)) return outcome;
    const unpack = async (clone: Clone): Promise<Snapshot> => this.#mirror.unpack(clone, await clone.fetch(tip));
    return { ...(await this.#mirror.withClone(signal, unpack)), heldBack: outcome.heldBack };
  }

  /** Holds the tip, or with `after_hosts` the newest commit that has passed them. */
  async #follow(tip: Tip, signal: AbortSignal | undefined): Promise<Snapshot | Fault> {
    const mirror = this.#mirror;
    const take = async (clone: Clone): Promise<Snapshot | Fault> => {
      // Whoever had the clone before us may have fetched the same tip.
      const known = mirror.known(tip.commit);
      if (known) return known;
      const stages = await this.#loadStages();
      const commit = await clone.fetch(tip, stages?.depth);
      const held = mirror.snapshots.held()?.commit;
      if (!stages || commit === held) return mirror.admit(clone, commit);
      const { released, waitingFor, why } = await stages.judge(clone.access, await clone.history(commit, held));
      const snapshot = released === undefined ? undefined : await mirror.admit(clone, released);
      if (snapshot?.commit === commit) return snapshot;
      const problem = error("waiting_for_hosts", `commit ${commit.slice(0, 7)} is waiting for ${why}`);
      return { problem, heldBack: { commit, waitingFor } };
    };
    return mirror.known(tip.commit) ?? mirror.withClone(signal, take);
  }

  #loadStages(): Promise<Stages> | undefined {
    if (this.#earlier.length === 0) return undefined;
    this.#stages ??= import("../fleet/stages.js").then(({ Stages }) => new Stages(this.#earlier, this.#config.publish));
    return this.#stages;
  }

  #faultOf(problem: Problem): Fault {
    const commit = this.#mirror.rejectedFor(problem);
    return { problem, heldBack: commit === undefined ? undefined : { commit, waitingFor: [] } };
  }

  #checkoutOf({ dir, commit, author }: Snapshot, fault?: Fault): Checkout {
    // Another process may have taken the commit since.
    const { problem, heldBack } = (fault?.heldBack?.commit === commit ? undefined : fault) ?? {};
    return {
      dir,
      revision: commit,
      author,
      problems: problem ? [warning(problem.code, `${problem.message}; holding ${commit.slice(0, 7)}`, problem)] : [],
      heldBack,
      isSuperseded: (app, references = []) => {
        const newest = this.#mirror.snapshots.heldDir() ?? dir;
        return newest !== dir && differsFor([dir, newest], this.#host, app, references);
      },
    };
  }
}

/** The host would stay at an older commit, and so take back the very values that it has just recorded. */
function refuseWhileWaiting({ commit, waitingFor }: HeldBack): never {
  const waiting = `commit ${commit.slice(0, 7)} is waiting for ${waitingFor.join(", ")}`;
  return refuse("waiting_for_hosts", `${waiting}; this host's live values can be committed once it has passed`);
}
