import { existsSync, linkSync, readFileSync, realpathSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { errno } from "../problems/refusal.js";
import { removeFile, temporaryName, unlessMissing } from "./files.js";
import { descendsFrom, describePanelsync, isRunning } from "./proc.js";
import { type WaitOptions, waitForTurn } from "./wait.js";

const YUNOHOST_APPS = "/etc/yunohost/apps";

/** An installed YunoHost: its lock, its files and its command. */
export class YunoHost {
  /** Where its paths start from: `/`. */
  readonly root: string;
  readonly helpers: string;
  readonly backups: string;
  /** Later files overlay earlier ones. */
  readonly serviceFiles: readonly string[];
  readonly #lock: string;
  #disturbances = 0;

  /** The host's YunoHost, if `appsDir` is where it keeps its apps. */
  static find(appsDir: string): YunoHost | undefined {
    if (!existsSync("/etc/yunohost/installed")) return undefined;
    const [ours, theirs] = [appsDir, YUNOHOST_APPS].map((path) => unlessMissing(() => realpathSync(path)));
    return ours !== undefined && ours === theirs ? new YunoHost("/") : undefined;
  }

  constructor(root: string) {
    this.root = root;
    this.helpers = join(root, "usr/share/yunohost/helpers");
    this.backups = join(root, "var/cache/yunohost/appconfbackup");
    this.serviceFiles = [
      join(root, "usr/share/yunohost/conf/yunohost/services.yml"),
      join(root, "etc/yunohost/services.yml"),
    ];
    this.#lock = join(root, "var/run/moulinette_yunohost.lock");
  }

  /** Whether someone else holds the lock. */
  get isBusy(): boolean {
    return this.#stranger() !== undefined;
  }

  /** Grows whenever someone else is seen to hold the lock. What was read before then may be out of date. */
  get disturbances(): number {
    return this.#disturbances;
  }

  /** Runs `work` inside YunoHost's lock. Whatever it starts descends from us, so it may call `yunohost`. */
  async locked<T>(work: () => Promise<T>, wait: WaitOptions): Promise<T> {
    if (this.#isInside()) return work();
    await waitForTurn(() => this.#tryLock(), "YunoHost", wait);
    try {
      return await work();
    } finally {
      if (this.#holders().slice(0, 2).includes(process.pid)) removeFile(this.#lock);
    }
  }

  /** Runs `read` while no one else holds the lock, and again if someone took it meanwhile. */
  async undisturbed<T>(read: () => Promise<T>, wait: WaitOptions): Promise<T> {
    for (;;) {
      await waitForTurn(() => this.#stranger(), "YunoHost", wait);
      const [outcome] = await Promise.allSettled([read()]);
      if (this.isBusy) continue;
      if (outcome.status === "rejected") throw outcome.reason;
      return outcome.value;
    }
  }

  /** Lets exactly these processes, which systemd started and we did not, into the lock that is held. */
  admit(guests: readonly number[]): void {
    const [holder] = this.#holders();
    if (holder !== undefined) this.#rewrite([holder, ...guests]);
  }

  /**
   * Makes a child of ours the first holder of our lock, so that it is held while the child works even if we are killed.
   * The result takes it back.
   */
  lend(child: number): () => void {
    if (this.#holders()[0] !== process.pid) return () => {};
    this.#rewrite([child, process.pid]);
    return () => {
      if (this.#holders().includes(process.pid)) this.#rewrite([process.pid]);
    };
  }

  /** In one step, as YunoHost takes an empty file for a free lock. */
  #rewrite(holders: readonly number[]): void {
    renameSync(this.#draft(holders), this.#lock);
  }

  #draft(holders: readonly number[]): string {
    const draft = `${temporaryName(this.#lock)}.${process.pid}`;
    writeFileSync(draft, holders.join("\n"));
    return draft;
  }

  /** The listed processes; none if the first, who holds the lock, is dead, unless a panelsync is about to take it back. */
  #holders(): number[] {
    if (!existsSync(this.#lock)) return [];
    const text = unlessMissing(() => readFileSync(this.#lock, "latin1")) ?? "";
    const pids = text.match(/\d+/g)?.map(Number) ?? [];
    const [first, lender] = pids;
    const isLent = (): boolean => lender === process.pid || (lender !== undefined && !!describePanelsync(lender));
    return first !== undefined && (isRunning(first) || isLent()) ? pids : [];
  }

  #isInside(): boolean {
    return this.#holders().some((pid) => descendsFrom(process.pid, pid));
  }

  /** A holder that is neither us, nor what started us, nor a getter of ours that called `yunohost`. */
  #stranger(): number | undefined {
    const [holder] = this.#holders();
    if (holder === undefined || this.#isInside() || descendsFrom(holder, process.pid)) return undefined;
    this.#disturbances++;
    return holder;
  }

  #tryLock(): number | undefined {
    const [holder] = this.#holders();
    if (holder !== undefined) return holder;
    if (existsSync(this.#lock) && this.#holders().length === 0) removeFile(this.#lock);
    // The lock appears with its content.
    const claim = this.#draft([process.pid]);
    try {
      linkSync(claim, this.#lock);
      return undefined;
    } catch (thrown) {
      if (errno(thrown) !== "EEXIST") throw thrown;
    } finally {
      removeFile(claim);
    }
    return this.#tryLock();
  }
}
