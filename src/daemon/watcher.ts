import { type ChokidarOptions, type FSWatcher, watch } from "chokidar";
import { errno } from "../problems/refusal.js";
import { log } from "./log.js";

/** Watches a set of paths, present or not. A path is also reported when its watch begins, so no change falls between. */
export class Watcher {
  readonly #watcher: FSWatcher;
  #paths: ReadonlySet<string> = new Set();

  constructor(onChange: (path: string) => void, options: ChokidarOptions = {}) {
    const failures = new Set<string>();
    this.#watcher = watch([], { atomic: false, followSymlinks: false, ...options })
      .on("all", (_event, path) => onChange(path))
      .on("error", (thrown) => {
        const cause = errno(thrown) === "ENOSPC" ? "fs.inotify.max_user_watches is used up" : `${errno(thrown)}`;
        if (!failures.has(cause)) log("warning", `cannot watch every file (${cause}); some wait for the next check`);
        failures.add(cause);
      });
  }

  set(paths: Iterable<string>): void {
    const [before, now] = [this.#paths, new Set(paths)];
    this.#paths = now;
    if (this.#watcher.closed) return;
    for (const path of before) if (!now.has(path)) this.#watcher.unwatch(path);
    for (const path of now) if (!before.has(path)) this.#watcher.add(path);
  }

  close(): Promise<void> {
    return this.#watcher.close();
  }
}
