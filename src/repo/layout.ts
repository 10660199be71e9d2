import { realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import type { HostConfig } from "../config/model.js";
import { decodeText } from "../formats/text.js";
import type { Panel } from "../panel/model.js";
import { parsePanel } from "../panel/parse.js";
import { LIMITS } from "../problems/limits.js";
import { didYouMean } from "../problems/nearest.js";
import { error, Problem, warning } from "../problems/problem.js";
import { attempt, refuse } from "../problems/refusal.js";
import { listFolder, unlessMissing } from "../system/files.js";
import type { AppFiles, Repo } from "./model.js";
import { readRepoFile, resolveInRepo } from "./paths.js";
import { readPolicy } from "./policy.js";

/** Finds the files of the desired state in `folder`, and reads its policy. Apps' files are read by `loadDesired`. */
export function openRepo(folder: string, config: HostConfig): Repo {
  const dir = unlessMissing(() => realpathSync.native(folder));
  if (dir === undefined || !statSync(dir).isDirectory()) {
    refuse("dir_missing", 'the desired state is not a folder; check --dir, or make one with "panelsync init"', {
      file: folder,
    });
  }
  const { host } = config;
  const top = listFolder(dir);
  const hasPanels = top.includes("panels");
  const problems: Problem[] = [];
  const list = (path: string): string[] => listInRepo(dir, path, problems);
  const hosts = top.includes("hosts") ? list("hosts").filter((name) => isFolder(join(dir, "hosts", name))) : [];
  const common = filesByApp("apps", list("apps"), problems);
  const own = filesByApp(`hosts/${host}`, hosts.includes(host) ? list(`hosts/${host}`) : [], problems);
  const policy = readPolicy(dir, top, config.repoPanels);

  const apps = new Map<string, AppFiles>();
  for (const app of [...new Set([...common.keys(), ...own.keys()])].sort()) {
    const [shared = [], overrides = []] = [common.get(app), own.get(app)];
    const found = [...twoFiles(shared), ...twoFiles(overrides), ...policy.problemsOf(app)];
    apps.set(app, { common: shared[0], override: overrides[0], problems: found });
  }

  const strangers = policy.named.filter(({ app }) => !apps.has(app));
  if (strangers.length > 0) {
    const elsewhere = new Set(hosts.flatMap((other) => listInRepo(dir, `hosts/${other}`, []).map(appOf)));
    for (const { app, place } of strangers.filter(({ app }) => !elsewhere.has(app))) {
      problems.push(warning("unknown_app", `no file is for the app "${app}"${didYouMean(app, apps.keys())}`, place));
    }
  }
  return {
    dir,
    host,
    apps,
    hosts,
    problems: [...problems, ...similarHost(host, hosts), ...policy.problems],
    policy: policy.of,
    hasPanels,
    panel: (app) => (hasPanels ? readPanel(dir, app, config.repoPanels) : undefined),
  };
}

/** The desired state as each host with a folder sees it. */
export function everyHost(repo: Repo, config: HostConfig): Repo[] {
  return repo.hosts.map((host) => (host === repo.host ? repo : openRepo(repo.dir, { ...config, host })));
}

/** Leaves out hidden files, notes, and what editors and merges leave behind. */
function listInRepo(dir: string, folder: string, problems: Problem[]): string[] {
  const names = attempt(() => listFolder(join(dir, resolveInRepo(dir, folder))));
  if (!(names instanceof Problem)) {
    return names.filter((name) => !/^[.#~]|^README|~$|\.(?:bak|old|orig|rej|save|sw[a-p]|te?mp|md)$/i.test(name));
  }
  problems.push(names);
  return [];
}

function isFolder(path: string): boolean {
  return unlessMissing(() => statSync(path).isDirectory()) ?? false;
}

function appOf(name: string): string | undefined {
  return /^(.+)\.(?:ya?ml|json)$/is.exec(name)?.[1];
}

function filesByApp(folder: string, names: readonly string[], problems: Problem[]): Map<string, string[]> {
  const files = new Map<string, string[]>();
  for (const name of names) {
    const app = appOf(name);
    const file = `${folder}/${name}`;
    if (app !== undefined) files.set(app, [...(files.get(app) ?? []), file]);
    else if (name.includes(".")) {
      problems.push(warning("ignored_file", "is ignored: an app's file ends in .yaml, .yml or .json", { file }));
    }
  }
  return files;
}

function twoFiles([file, ...others]: readonly string[]): Problem[] {
  return others.map((other) => error("two_files", `${other} is for the same app; keep one of the two`, { file }));
}

/** Overrides that are silently passed over would put the common values on this host. */
function similarHost(host: string, hosts: readonly string[]): Problem[] {
  if (hosts.includes(host)) return [];
  const own = host.toLowerCase();
  const isSimilar = (name: string): boolean => `${own}.`.startsWith(`${name}.`) || name.startsWith(`${own}.`);
  const message = `is not used, as this host is "${host}"; rename the folder, or set host in the config`;
  return hosts
    .filter((name) => isSimilar(name.toLowerCase()))
    .map((name) => warning("similar_host", message, { file: `hosts/${name}` }));
}

function readPanel(dir: string, app: string, allowed: boolean): Panel | undefined {
  const file = `panels/${app}/config_panel.toml`;
  const bytes = readRepoFile(dir, file, LIMITS.documentBytes);
  if (bytes === undefined) return undefined;
  if (!allowed) {
    const message = "a panel in the repo can name any file on the host; set repo_panels = true in the host's config";
    refuse("repo_panels", message, { file });
  }
  return parsePanel(decodeText(bytes, file), file);
}
