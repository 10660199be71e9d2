import { Catalog } from "../app/catalog.js";
import { REPO_PANEL } from "../app/repo-panels.js";
import type { HostConfig } from "../config/model.js";
import { rawFiles } from "../repo/desired.js";
import { openSource } from "../repo/git/source.js";
import type { Repo, Source } from "../repo/model.js";
import { readRecord, recordedApps } from "../state/record.js";
import { LOCK, Store } from "../state/store.js";
import { Claims } from "../system/claims.js";
import type { KeptSearch } from "../system/ldap.js";
import { withLock } from "../system/lock.js";
import { SharedLock } from "../system/shared-lock.js";
import type { WaitOptions } from "../system/wait.js";
import { YunoHost } from "../system/yunohost.js";
import { reload } from "./services/reload.js";
import { Reloads } from "./services/reloads.js";

/** As long as an upgrade or a slow apply may take. */
export const LOCK_TIMEOUT = 10 * 60_000;

/** The server that we run on. It holds no values, so one can serve any number of runs, also at the same time. */
export class Host {
  readonly config: HostConfig;
  readonly yunohost: YunoHost | undefined;
  /** Makes this process the only writer of the state directory. */
  readonly stateLock: SharedLock;
  /** YunoHost's own lock, where there is one. */
  readonly hostLock: SharedLock;
  /** The apps, files and services that the work of this process has in hand. */
  readonly claims = new Claims();
  readonly reloads: Reloads;
  #source: Source | undefined;

  constructor(config: HostConfig, yunohost = YunoHost.find(config.appsDir)) {
    this.config = config;
    this.yunohost = yunohost;
    const lockFolder = (): string => new Store(config.stateDir).makeFolder(LOCK);
    this.stateLock = new SharedLock((work, wait) => withLock(lockFolder(), work, wait));
    this.hostLock = new SharedLock((work, wait) => yunohost?.locked(work, wait) ?? work());
    this.reloads = new Reloads((request) => reload(config, yunohost, request));
  }

  get source(): Source {
    this.#source ??= openSource(this.config);
    return this.#source;
  }

  /** The apps that it has now. Without a repo, those that are only a panel there are not among them. */
  catalog(repo?: Repo, keptSearch?: KeptSearch): Catalog {
    const files = repo && { dir: repo.dir, ids: [...repo.apps.keys()], read: (id: string) => rawFiles(repo, id) };
    return new Catalog({ config: this.config, yunohost: this.yunohost, repo, files, keptSearch });
  }

  /** Whether it has this app, for work that opens no repo. A panel in the repo counts once it has been applied. */
  has(app: string, catalog = this.catalog()): boolean {
    if (catalog.find(app)) return true;
    const store = new Store(this.config.stateDir);
    return recordedApps(store).includes(app) && readRecord(store, app).installation === REPO_PANEL;
  }

  /** Refuses a name that is not an app's. */
  requireInstalled(app: string): void {
    if (!this.has(app)) this.catalog().get(app);
  }

  /** Runs `work` as the only writer of an app's state, in this process and any other. */
  withAppState<T>(app: string, work: () => Promise<T>, wait: WaitOptions = { timeout: LOCK_TIMEOUT }): Promise<T> {
    return this.claims.during({ exclusive: [`app ${app}`] }, () => this.stateLock.hold(work, wait));
  }
}
