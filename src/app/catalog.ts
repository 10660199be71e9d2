import { existsSync } from "node:fs";
import { didYouMean } from "../problems/nearest.js";
import { error, type Problem } from "../problems/problem.js";
import { Refusal, refuse } from "../problems/refusal.js";
import type { YunoHost } from "../system/yunohost.js";
import { builtinSource } from "./builtin/source.js";
import type { AppEntry, AppSource, NameType } from "./model.js";
import { packageSource } from "./package/source.js";
import { type RepoPanels, repoPanelSource } from "./repo-panels.js";
import { partsOnDemand } from "./yunohost/on-demand.js";
import type { PartsOptions } from "./yunohost/source.js";

export interface CatalogOptions extends Omit<PartsOptions, "yunohost"> {
  readonly yunohost: YunoHost | undefined;
  /** Without it, an app that is only a panel in the repo is not found. */
  readonly repo?: RepoPanels | undefined;
}

/** The apps of this host, whichever source they come from. */
export class Catalog {
  readonly #options: CatalogOptions;
  #sources: readonly AppSource[];

  constructor(options: CatalogOptions) {
    this.#options = options;
    this.#sources = sourcesOf(options);
  }

  /** Looks at the host again, after something was installed. */
  refresh(): void {
    this.#sources = sourcesOf(this.#options);
  }

  /** The apps that exist now, sorted. */
  list(): string[] {
    return [...new Set(this.#sources.flatMap((source) => source.list()))].sort();
  }

  find(id: string): AppEntry | undefined {
    for (const source of this.#sources) {
      const entry = source.find(id);
      if (entry) return entry;
    }
    return undefined;
  }

  /** Refuses a name that is not an app's. */
  get(id: string): AppEntry {
    const entry = this.find(id);
    if (entry) return entry;
    const why = this.whyNot(id);
    throw new Refusal(error(why.code, why.message, why));
  }

  /** Why `find` has no such app. */
  whyNot(id: string): Problem {
    const reason = this.#sources.flatMap((source) => source.whyNot?.(id) ?? [])[0];
    return reason ?? error("not_installed", `no app "${id}" is installed on this host${didYouMean(id, this.list())}`);
  }

  /** Refuses a host that has no apps directory and no app from elsewhere: it is most likely set up wrongly. */
  requireApps(): void {
    const file = this.#options.config.appsDir;
    if (existsSync(file) || this.list().length > 0) return;
    const ways = "name it with --apps-dir, or switch on builtin_panels in the config, or run panelsync add";
    refuse("no_apps_dir", `the apps directory does not exist; ${ways}`, { file });
  }

  after(id: string, selected: readonly string[]): string[] {
    const installer = selected.find((other) => other === this.installerOf(id));
    return [installer ?? [], ...this.#sources.map((source) => source.after?.(id, selected) ?? [])].flat();
  }

  installerOf(id: string): string | undefined {
    return this.#sources.flatMap((source) => source.installerOf?.(id) ?? [])[0];
  }

  /** Undefined where no source knows of such things. */
  names(type: NameType): readonly string[] | undefined {
    return this.#sources.find((source) => source.names)?.names?.(type);
  }

  unmanaged(declared: readonly string[]): string[] {
    return this.#sources.flatMap((source) => source.unmanaged?.(declared) ?? []);
  }

  get watched(): string[] {
    return this.#sources.flatMap((source) => source.watched);
  }
}

/** Of two sources that have an id, the first wins. */
function sourcesOf(options: CatalogOptions): AppSource[] {
  const { config, yunohost, repo } = options;
  return [
    packageSource(config, yunohost),
    builtinSource(config, yunohost),
    ...(yunohost ? [partsOnDemand({ ...options, yunohost })] : []),
    ...(repo ? [repoPanelSource(repo)] : []),
  ];
}
