import { existsSync, statSync } from "node:fs";
import { LIMITS } from "../problems/limits.js";
import { Problem } from "../problems/problem.js";
import { attempt } from "../problems/refusal.js";
import { listFolder, sameBytes } from "../system/files.js";
import { join } from "../system/join.js";
import { pollUntil } from "../system/wait.js";
import { appOfFile, commonFile, findAppFiles, overrideFile, POLICY_FILE } from "./app-files.js";
import { readRepoFile } from "./paths.js";

/** How long a file that has just become empty counts as a save under way. */
const SAVE_MS = 4000;

/** Waits while any of these files has just become empty. True if it had to. */
export async function untilSaved(paths: readonly string[], signal?: AbortSignal): Promise<boolean> {
  const isBeingSaved = (path: string): boolean => {
    const stats = attempt(() => statSync(path));
    return !(stats instanceof Problem) && stats.size === 0 && Math.abs(Date.now() - stats.mtimeMs) < SAVE_MS;
  };
  if (!paths.some(isBeingSaved)) return false;
  await pollUntil(() => signal?.aborted === true || !paths.some(isBeingSaved), SAVE_MS);
  return true;
}

/** The files of a local desired state that one host reads, as they stood at one moment. */
export class Stamps {
  /** Those with nothing in them. */
  readonly empty: readonly string[];
  readonly #dir: string;
  readonly #host: string;
  readonly #time = Date.now();
  readonly #stamps: ReadonlyMap<string, string>;

  constructor(dir: string, host: string) {
    this.#dir = dir;
    this.#host = host;
    const appFiles = [undefined, host].flatMap((own) => [...findAppFiles(dir, own, []).values()].flat());
    const panels = namesIn(dir, "panels").map(panelFile);
    this.#stamps = new Map([...policyFiles(dir), ...appFiles, ...panels].map((file) => [file, this.#stampOf(file)]));
    this.empty = [...this.#stamps].flatMap(([file, stamp]) => (stamp.startsWith("0 ") ? join(dir, file) : []));
  }

  /** Whether every file is as it was, and there is no new one. */
  areCurrent(): boolean {
    return String([...new Stamps(this.#dir, this.#host).#stamps]) === String([...this.#stamps]);
  }

  /** Whether a file that decides an app's values was written, added or removed since. */
  differFor(app: string, references: readonly string[]): boolean {
    const before = [...this.#stamps.keys()].filter((file) => POLICY_FILE.test(file) || appOfFile(file) === app);
    const files = [...before, ...filesOf(this.#dir, this.#host, app)];
    const hasChanged = (file: string): boolean => this.#stampOf(file) !== (this.#stamps.get(file) ?? "");
    return files.some(hasChanged) || references.some((file) => this.#wasWritten(file));
  }

  /** Which files are referred to is known only later, so these have no stamp. A time in the future tells nothing. */
  #wasWritten(file: string): boolean {
    const stats = attempt(() => statSync(join(this.#dir, file)));
    return stats instanceof Problem || (stats.ctimeMs >= this.#time + 1 && stats.ctimeMs <= Date.now() + 1);
  }

  #stampOf(file: string): string {
    const stats = attempt(() => statSync(join(this.#dir, file), { throwIfNoEntry: false }));
    if (stats === undefined || stats instanceof Problem) return "";
    return `${stats.size} ${stats.ino} ${stats.mtimeMs} ${stats.ctimeMs}`;
  }
}

/** Whether two copies of a desired state differ in a file that decides an app's values on one host. */
export function differsFor(dirs: [string, string], host: string, app: string, references: readonly string[]): boolean {
  const files = new Set([...dirs.flatMap((dir) => filesOf(dir, host, app)), ...references]);
  const differs = (file: string): boolean =>
    !sameBytes(readRepoFile(dirs[0], file, LIMITS.fileValueBytes), readRepoFile(dirs[1], file, LIMITS.fileValueBytes));
  return !existsSync(dirs[0]) || attempt(() => [...files].some(differs)) !== false;
}

function filesOf(dir: string, host: string, app: string): string[] {
  const folders = [commonFile(app), overrideFile(app, host)].map((file) => file.slice(0, file.lastIndexOf("/")));
  const own = folders.flatMap((folder) =>
    namesIn(dir, folder)
      .filter((name) => name.startsWith(app.slice(app.lastIndexOf("/") + 1)))
      .map((name) => `${folder}/${name}`),
  );
  return [...policyFiles(dir), ...own.filter((file) => appOfFile(file) === app), panelFile(app)];
}

function policyFiles(dir: string): string[] {
  return namesIn(dir, ".").filter((name) => POLICY_FILE.test(name));
}

function panelFile(app: string): string {
  return `panels/${app}/config_panel.toml`;
}

/** A folder that cannot be listed is reported when the repo is opened. */
function namesIn(dir: string, folder: string): string[] {
  const path = join(dir, folder);
  const names = existsSync(path) ? attempt(() => listFolder(path)) : [];
  return names instanceof Problem ? [] : names;
}
