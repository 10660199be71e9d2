import type { Outcome } from "../../reconcile/apply/outcome.js";
import type { Run } from "../../reconcile/run.js";
import type { Repo } from "../../repo/model.js";
import type { CacheEntry } from "../../state/cache.js";
import { suspensionFile } from "../../state/suspensions.js";
import type { Ending } from "../schedule/states.js";
import { Alarm } from "../timers.js";
import { DesiredFiles } from "./desired-files.js";
import { HostFiles, type IsSinceStart, sinceNow } from "./host-files.js";
import { Watcher } from "./watcher.js";

/** What an app's last check was made from. */
interface Inputs {
  readonly desired: DesiredFiles;
  host: HostFiles;
  cacheEntry: CacheEntry | undefined;
  isSinceStart: IsSinceStart;
}

/** What has happened to an app's files while it was checked. */
export type FileNews = Pick<Ending, "hasWritten" | "isOutdated" | "hasNewReferences">;

/** Knows each app's files, in the desired state and on the host, and tells when one has changed since its check. */
export class AppWatch {
  readonly #apps = new Map<string, Inputs>();
  readonly #watcher: Watcher;
  readonly #rewatch = new Alarm(() => this.#watcher.set([...this.#apps.values()].flatMap(({ host }) => host.paths)));

  constructor(onHostChange: (app: string) => void) {
    this.#watcher = new Watcher((path) => {
      for (const [app, { host }] of this.#apps) if (host.hasMoved(path)) onHostChange(app);
    });
  }

  /** Whether the repo says something else of the app than the last time that this was asked. */
  hasNewDesired(app: string, repo: Repo): boolean {
    return this.#inputsOf(app).desired.areNew(repo);
  }

  began(app: string): void {
    const inputs = this.#inputsOf(app);
    inputs.desired.beginCheck();
    inputs.isSinceStart = sinceNow();
  }

  /** Whether the app's desired files are still those that its check began with. */
  isAsChecked(app: string, repo: Repo): boolean {
    return this.#inputsOf(app).desired.areAsChecked(repo);
  }

  /** Watches the files that a check has read. */
  ended(run: Run, { report: { app }, files, references, isStale, cacheEntry }: Outcome): FileNews {
    const inputs = this.#inputsOf(app);
    const { desired, isSinceStart } = inputs;
    // An app that could not be read may be mended in any of the files that it had.
    const paths = [suspensionFile(run.store, app), ...(files.length > 0 ? files : inputs.host.paths)];
    inputs.host = new HostFiles([...new Set(paths)], isSinceStart);
    inputs.cacheEntry = cacheEntry;
    this.#rewatch.set(0);

    const { written } = inputs.host;
    const hasNewReferences = references.some((file) => !desired.references.includes(file));
    desired.references = references;
    const isOutdated =
      (written.length > 0 && (written.some((path) => !files.includes(path)) || isStale())) ||
      (run.host.config.git === undefined && desired.wereWritten(run.repo, isSinceStart));
    return { hasWritten: written.length > 0, isOutdated, hasNewReferences };
  }

  hasMoved(app: string): boolean {
    return this.#apps.get(app)?.host.anyHasMoved() === true;
  }

  /** By app, for those that their last check found in sync. */
  cacheEntries(): Map<string, CacheEntry> {
    return new Map([...this.#apps].flatMap(([app, { cacheEntry }]) => (cacheEntry ? [[app, cacheEntry]] : [])));
  }

  /** The apps whose files have changed since their checks. The watches have then missed it, and are begun anew. */
  missedChanges(apps: readonly string[]): string[] {
    const missed = apps.filter((app) => this.hasMoved(app));
    if (missed.length > 0) void this.#watcher.renew();
    return missed;
  }

  remove(app: string): void {
    this.#apps.delete(app);
    this.#rewatch.set(0);
  }

  close(): Promise<void> {
    return this.#watcher.close();
  }

  #inputsOf(app: string): Inputs {
    const inputs = this.#apps.get(app) ?? {
      desired: new DesiredFiles(app),
      host: new HostFiles([]),
      cacheEntry: undefined,
      isSinceStart: sinceNow(),
    };
    this.#apps.set(app, inputs);
    return inputs;
  }
}
