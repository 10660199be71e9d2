import { existsSync, lstatSync } from "node:fs";
import { posix } from "node:path";
import type { HostConfig } from "../config/model.js";
import { LIMITS } from "../problems/limits.js";
import { Problem, warning } from "../problems/problem.js";
import { attempt } from "../problems/refusal.js";
import { join } from "../system/join.js";
import { appOfFile, DATA_FILE, findAppFiles, isFolder, listInRepo, POLICY_FILE } from "./app-files.js";
import { readRepoFile, resolveInRepo } from "./paths.js";

/** What shows that a name is an app's, beside the repo itself. */
export type Installed = Partial<Pick<HostConfig, "appsDir" | "builtinPanels">>;

/** Our own folders, misspelt. */
const NEARLY_OURS = /^(?:apps?|aps|applications|hosts?|yunohost|ynh)$/i;
const NEARLY_POLICY = /^(?:pol[ci]{1,3}(?:y|es|ys)?)\.(?:ya?ml|json)$/i;
const NOT_SEARCHED = ["apps", "hosts", "yunohost", "panels", "files", "schemas", "node_modules"];
const DEPTH = 4;
const PARTS = "settings.yaml, firewall.yaml, or a file in domains/, users/, groups/ or apps/";

/** Finds the YAML and JSON files that look meant for us, and that nothing reads. */
export class MisplacedFiles {
  readonly #dir: string;
  readonly #hosts: readonly string[];
  readonly #common: ReadonlyMap<string, readonly string[]>;
  readonly #installed: Installed;
  /** The text of every app's file, read only if there is a file to ask about. */
  #texts: string | undefined;

  constructor(
    dir: string,
    hosts: readonly string[],
    common: ReadonlyMap<string, readonly string[]>,
    installed: Installed,
  ) {
    this.#dir = dir;
    this.#hosts = hosts;
    this.#common = common;
    this.#installed = installed;
  }

  /** `top` is the names at the root. */
  outsideHosts(top: readonly string[]): Problem[] {
    const below = (folder: string, depth: number): string[] => (top.includes(folder) ? this.#below(folder, depth) : []);
    const others = top.filter((name) => !NOT_SEARCHED.includes(name) && !name.startsWith("."));
    const inOthers = others.flatMap((name) => {
      if (DATA_FILE.test(name)) return NEARLY_POLICY.test(name) || this.#isApp(name) ? name : [];
      if (!isFolder(join(this.#dir, name))) return [];
      if (NEARLY_OURS.test(name)) return this.#below(name, DEPTH);
      const nested = this.#common.size === 0 && this.#hosts.length === 0 ? this.#below(`${name}/apps`, 1) : [];
      return [...this.#below(name, 1).filter((file) => this.#isApp(file)), ...nested];
    });
    const inOurs = [...below("apps", DEPTH), ...below("yunohost", DEPTH), ...below("hosts", 1), ...below("panels", 2)];
    return this.#warnings([...inOurs, ...inOthers]);
  }

  inHost(host: string): Problem[] {
    return this.#warnings(
      this.#below(`hosts/${host}`, DEPTH).filter((file) => !file.startsWith(`hosts/${host}/files/`)),
    );
  }

  #warnings(files: readonly string[]): Problem[] {
    return files
      .filter((file) => appOfFile(file) === undefined && !POLICY_FILE.test(file) && !this.#isReferredTo(file))
      .map((file) => warning("misplaced_file", `is not read; ${this.#advice(file)}`, { file }));
  }

  #advice(file: string): string {
    const [first = "", second = "", ...rest] = file.split("/");
    const name = posix.basename(file);
    const stem = name.replace(DATA_FILE, "");
    if (NEARLY_POLICY.test(name)) return "the policy belongs in policy.yaml";
    if (/(?:^|\/)(?:yunohost|ynh)\//i.test(file)) return `a part of YunoHost belongs in yunohost/, as ${PARTS}`;
    if (first === "panels") return `a panel belongs in panels/${second.replace(DATA_FILE, "")}/config_panel.toml`;
    if (/^hosts?$/i.test(first)) {
      return rest.length === 0
        ? `a host's values belong in hosts/${stem}/<app>.yaml, one file for each app`
        : `it belongs in hosts/${second}/${name}`;
    }
    if (second === "apps") return `if the desired state is in ${first}, name that folder with --dir, dir or [git] path`;
    const folder = posix.basename(posix.dirname(file));
    if (this.#hosts.includes(folder)) return `it belongs in hosts/${folder}/${name}`;
    const app = !this.#isApp(name) && this.#isApp(folder) ? `${folder}.yaml` : name;
    return `it belongs in apps/${app}, or for one host in hosts/<host>/${app}`;
  }

  /** The YAML and JSON files in a folder and `depth - 1` levels below it. */
  #below(folder: string, depth: number): string[] {
    return listInRepo(this.#dir, folder, []).flatMap((name) => {
      const path = `${folder}/${name}`;
      if (DATA_FILE.test(name)) return path;
      const isPlainFolder = depth > 1 && attempt(() => lstatSync(join(this.#dir, path)).isDirectory()) === true;
      return isPlainFolder ? this.#below(path, depth - 1) : [];
    });
  }

  #isApp(file: string): boolean {
    const app = posix.basename(file).replace(DATA_FILE, "");
    const { appsDir, builtinPanels = [] } = this.#installed;
    if (this.#common.has(app) || builtinPanels.includes(app)) return true;
    return existsSync(`${this.#dir}/schemas/${app}.json`) || (!!appsDir && !!app && isFolder(`${appsDir}/${app}`));
  }

  /** By a `{ file }`, or by a link that stands in an app's place. */
  #isReferredTo(file: string): boolean {
    this.#texts ??= [this.#common, ...this.#hosts.map((host) => findAppFiles(this.#dir, host, []))]
      .flatMap((files) => [...files.values()].flat())
      .map((own) => {
        const bytes = attempt(() => readRepoFile(this.#dir, own, LIMITS.documentBytes));
        const real = attempt(() => resolveInRepo(this.#dir, own));
        return bytes === undefined || bytes instanceof Problem
          ? ""
          : `${real} ${bytes.toString().replaceAll("\0", "")}`;
      })
      .join("\n");
    const escaped = file.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
    return new RegExp(`(?:^|[\\s"':])(?:\\./)?${escaped}(?![\\w./-])`).test(this.#texts);
  }
}
