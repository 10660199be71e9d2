import { statSync } from "node:fs";
import { Problem, warning } from "../problems/problem.js";
import { attempt } from "../problems/refusal.js";
import { listFolder, unlessMissing } from "../system/files.js";
import { join } from "../system/join.js";
import { resolveInRepo } from "./paths.js";
import { requireNoSubmodule } from "./stand-ins.js";

/** A part of YunoHost is an app whose id is its file's path. Any other app's id is its file's name. */
const PATH_ID = /^yunohost\/(?:settings|firewall|(?:domains|users|groups|apps)\/[^./][^/]*)$/s;
const PATH_FOLDER = /^yunohost(?:\/(?:domains|users|groups|apps))?$/;

export const DATA_FILE = /\.(?:ya?ml|json)$/i;
export const POLICY_FILE = /^policy\.(?:ya?ml|json)$/i;

export function isAppId(app: string): boolean {
  return /^[^./][^/]*$/.test(app) || PATH_ID.test(app);
}

/** Where a new file for all hosts goes. */
export function commonFile(app: string): string {
  return `${PATH_ID.test(app) ? "" : "apps/"}${app}.yaml`;
}

/** Where a new file for one host goes. */
export function overrideFile(app: string, host: string): string {
  return `hosts/${host}/${app}.yaml`;
}

/** The app whose values a file holds, by its path from the root. */
export function appOfFile(file: string): string | undefined {
  const [, folder, app] = /^(apps\/|hosts\/[^/]+\/)?(.+)\.(?:[Yy][Aa]?[Mm][Ll]|[Jj][Ss][Oo][Nn])$/s.exec(file) ?? [];
  if (app === undefined) return undefined;
  const isInPlace = app.includes("/") ? folder !== "apps/" && PATH_ID.test(app) : folder !== undefined;
  return isInPlace ? app : undefined;
}

export function listHosts(dir: string, problems: Problem[]): string[] {
  return listInRepo(dir, "hosts", problems).filter((name) => isFolder(join(dir, "hosts", name)));
}

/** The files of each app: those in one host's folder, or with no `host` those for all. */
export function findAppFiles(dir: string, host: string | undefined, problems: Problem[]): Map<string, string[]> {
  const files = new Map<string, string[]>();
  const base = host === undefined ? "" : `hosts/${host}/`;
  const visit = (folder: string): void => {
    for (const name of listInRepo(dir, folder, problems)) {
      const file = `${folder}/${name}`;
      const app = appOfFile(file);
      if (app !== undefined) files.set(app, [...(files.get(app) ?? []), file]);
      else if (PATH_FOLDER.test(file.slice(base.length))) visit(file);
      else if (name.includes(".") && !DATA_FILE.test(name) && !isFolder(join(dir, file))) {
        problems.push(warning("ignored_file", "is ignored: an app's file ends in .yaml, .yml or .json", { file }));
      }
    }
  };
  for (const folder of host === undefined ? ["apps", "yunohost"] : [`hosts/${host}`]) visit(folder);
  return files;
}

/** Whether any host has a file of its own for the app. */
export function hasHostFile({ dir, hosts }: { dir: string; hosts: readonly string[] }, app: string): boolean {
  return hosts.some((host) => findAppFiles(dir, host, []).has(app));
}

/** Leaves out hidden files, documentation, and what editors and merges leave behind. */
export function listInRepo(dir: string, folder: string, problems: Problem[]): string[] {
  const names = attempt(() => {
    const real = resolveInRepo(dir, folder);
    const found = listFolder(join(dir, real));
    if (found.length <= 1) requireNoSubmodule(dir, real);
    return found;
  });
  if (!(names instanceof Problem)) {
    return names.filter((name) => !/^[.#~]|^README|~$|\.(?:bak|old|orig|rej|save|sw[a-p]|te?mp|md)$/i.test(name));
  }
  problems.push(names);
  return [];
}

export function isFolder(path: string): boolean {
  return unlessMissing(() => statSync(path).isDirectory()) ?? false;
}
