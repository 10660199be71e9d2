import type { Catalog } from "../app/catalog.js";
import type { Panel } from "../panel/model.js";
import { isError, type Problem } from "../problems/problem.js";
import { problemsOf } from "../problems/refusal.js";
import { openRepo } from "../repo/layout.js";
import type { Checkout, Repo } from "../repo/model.js";
import { Digests } from "../state/digests.js";
import { Store } from "../state/store.js";
import type { KeptSearch } from "../system/ldap.js";
import { type Gate, gate, type WaitOptions } from "../system/wait.js";
import { type Host, LOCK_TIMEOUT } from "./host.js";
import { renamedHost } from "./host-name.js";
import { Neighbours } from "./neighbours.js";
import type { AppReport, Report } from "./report/report.js";

/** Getters mostly wait, so more can run at once than there are cores. */
const SCRIPTS_AT_ONCE = 8;

export interface RunOptions {
  /** Without it, the source is opened, and a remote one fetched. */
  readonly checkout?: Checkout | undefined;
  /** Stops all reading. An app that is being written is finished first. */
  readonly signal?: AbortSignal | undefined;
  /** Hears what an app is waiting for, in words for a user, and with no words when it is done. */
  readonly onProgress?: ((app: string, doing: string | undefined) => void) | undefined;
  /** Hears only the steps of a long write, such as an install, which are worth a line in a log. */
  readonly onStep?: ((app: string, step: string) => void) | undefined;
}

/** What the apps of one pass share. */
export class Run {
  readonly host: Host;
  readonly checkout: Checkout;
  readonly repo: Repo;
  readonly options: RunOptions;
  readonly catalog: Catalog;
  readonly store: Store;
  readonly digests: Digests;
  readonly neighbours: Neighbours;
  /** What concerns no single app. */
  readonly problems: Problem[];
  readonly scripts: Gate = gate(SCRIPTS_AT_ONCE);

  /** `keptSearch` is for a run that writes nothing, and so may take LDAP's answer from the cache. */
  static async start(host: Host, options: RunOptions = {}, keptSearch?: KeptSearch): Promise<Run> {
    const checkout = options.checkout ?? (await host.source.open({ signal: options.signal }));
    return new Run(host, checkout, openRepo(checkout.dir, host.config), options, keptSearch);
  }

  /** For work on the host that can do without a desired state, and uses its panels and policy if there is one. */
  static async startOnHost(host: Host, options: RunOptions = {}): Promise<Run> {
    try {
      return await Run.start(host, { ...options, checkout: await host.source.open({ fetch: false }) });
    } catch (thrown) {
      if (problemsOf(thrown)[0].code === "internal") throw thrown;
      return new Run(host, { dir: "", revision: null, author: null, problems: [] }, emptyRepo(host), options);
    }
  }

  private constructor(host: Host, checkout: Checkout, repo: Repo, options: RunOptions, keptSearch?: KeptSearch) {
    this.host = host;
    this.checkout = checkout;
    this.options = options;
    this.catalog = host.catalog(repo, keptSearch);
    this.store = new Store(host.config.stateDir);
    this.digests = new Digests(this.store);
    this.repo = { ...repo, problems: [...repo.problems, ...renamedHost(this.store, host.config, repo)] };
    this.problems = [...checkout.problems, ...this.repo.problems];
    this.neighbours = new Neighbours(this);
  }

  /** The same run, as if the repo had this panel for the app. */
  withPanel(app: string, panel: Panel): Run {
    const { repo } = this;
    return new Run(
      this.host,
      this.checkout,
      {
        ...repo,
        hasPanels: true,
        panelIds: () => [...new Set([...repo.panelIds(), app])],
        panel: (id) => (id === app ? panel : repo.panel(id)),
      },
      this.options,
    );
  }

  /** Runs `work` as the only writer of an app's state, in this process and any other. */
  withStateLock<T>(app: string, work: () => Promise<T>): Promise<T> {
    return this.host.withAppState(app, work, this.waitOptions(app));
  }

  /** Whether anything may be applied. A policy that cannot be read may be the one that orders the apps. */
  get mayWrite(): boolean {
    return !this.repo.problems.some(isError);
  }

  get isStopped(): boolean {
    return this.options.signal?.aborted === true;
  }

  waitOptions(app: string): WaitOptions {
    return { timeout: LOCK_TIMEOUT, signal: this.options.signal, onWait: (message) => this.progress(app, message) };
  }

  progress(app: string, doing: string | undefined): void {
    this.options.onProgress?.(app, doing);
  }

  report(apps: readonly AppReport[]): Report {
    const problems = [...this.problems, ...this.store.problems];
    return { version: 1, host: this.host.config.host, revision: this.checkout.revision, apps, problems };
  }
}

function emptyRepo({ config }: Host): Repo {
  return {
    dir: "",
    host: config.host,
    apps: new Map(),
    hosts: [],
    problems: [],
    policy: () => ({ onDrift: "revert", after: [], health: undefined }),
    hasPanels: false,
    panelIds: () => [],
    panel: () => undefined,
  };
}
