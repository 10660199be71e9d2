import type { HostConfig } from "../../config/model.js";
import { Problem } from "../../problems/problem.js";
import { attempt, refuse } from "../../problems/refusal.js";
import type { KeptSearch } from "../../system/ldap.js";
import type { YunoHost } from "../../system/yunohost.js";
import { fixedPanel } from "../bound-app.js";
import type { AppEntry, AppSource } from "../model.js";
import { installedApps } from "../package/installed.js";
import { partApp } from "./app.js";
import { Declarations, type RepoFiles } from "./declarations.js";
import { KINDS, partOf } from "./kinds.js";
import { type Context, type Folder, itemsOf, type Kind, type Part, partId } from "./part.js";
import { existing, missing } from "./parts/references.js";
import { Inputs } from "./server/inputs.js";
import { isLook } from "./server/looks.js";
import { SERVICES } from "./server/permissions.js";
import { Server } from "./server/server.js";

export interface PartsOptions {
  readonly config: HostConfig;
  readonly yunohost: YunoHost;
  /** Without it, the parts know nothing of what git is about to create. */
  readonly files?: RepoFiles | undefined;
  readonly keptSearch?: KeptSearch | undefined;
}

const FOLDERS: readonly Folder[] = ["domains", "users", "groups", "apps"];

/** The parts of a YunoHost server that the host's config lets a push change. */
export function yunohostSource({ config, yunohost, files: repo, keptSearch }: PartsOptions): AppSource {
  const server = Server.at(yunohost, keptSearch);
  const declarations = new Declarations(repo);
  const context = contextOf(config, server, declarations);
  const opened = new Set<string>();
  let { disturbances } = yunohost;
  const refreshIfDisturbed = (): void => {
    if (disturbances !== yunohost.disturbances) server.refresh();
    ({ disturbances } = yunohost);
  };
  const entry = (id: string, kind: Kind, name: string): AppEntry => {
    const admit = (context: Context): void => {
      const refusal = kind.refuse(context, name);
      if (refusal) refuse(refusal.code, refusal.message);
    };
    const open = (context: Context): Part => {
      admit(context);
      return kind.open(context, name);
    };
    return {
      hasPanel: () => true,
      describe() {
        const { panel } = open(context);
        return { ...fixedPanel(panel), ...kind.describe?.(panel) };
      },
      open(options) {
        if (options.repoPanel) refuse("bad_panel", `${id} takes no panel from the repo`, { file: `panels/${id}` });
        // An app is opened again when it may have changed.
        if (opened.has(id)) server.refresh();
        opened.add(id);
        refreshIfDisturbed();
        const inputs = new Inputs();
        const own = contextOf(config, server.noting(inputs), declarations.noting(inputs));
        return partApp(own, id, open(own), { ...options, admit: () => admit(own), inputs });
      },
      cacheKey: () => `${yunohost.root} ${[...context.manage]} ${context.repoPanels}`,
      contentOf(input) {
        refreshIfDisturbed();
        return { path: input, bytes: isLook(input) ? server.lookOnce(input) : declarations.bytes(input) };
      },
    };
  };
  const list = (): string[] => [...KINDS].flatMap((kind) => idsOf(context, ...kind));
  return {
    list,
    find(id) {
      const part = partOf(id);
      // A name that no host could take is an error of its app.
      return part && refusalOf(context, id)?.severity !== "warning" ? entry(id, part.kind, part.name) : undefined;
    },
    whyNot: (id) => refusalOf(context, id),
    after: (id, selected) => earlierThan(context, id).filter((other) => other !== id && selected.includes(other)),
    installerOf(app) {
      const id = partId("apps", app);
      return context.isDeclared(id) && !SERVICES.has(app) && !context.server.apps.includes(app) ? id : undefined;
    },
    names(type) {
      const folder = `${type}s` as const;
      const coming = (repo?.ids ?? []).filter((id) => id.startsWith(partId(folder, "")) && context.isDeclared(id));
      const own = (type === "app" ? installedApps(config.appsDir) : existing(context, folder)).filter(
        (name) => type !== "group" || !context.server.directory.users.has(name),
      );
      return [...own, ...coming.map((id) => id.slice(partId(folder, "").length))];
    },
    unmanaged: (declared) => list().filter((id) => !declared.includes(id)),
    watched: [],
  };
}

function contextOf(config: HostConfig, server: Server, declarations: Declarations): Context {
  const context: Context = {
    server,
    manage: new Set(config.yunohost?.manage),
    repoDir: declarations.dir,
    repoPanels: config.repoPanels,
    keys: (id) => declarations.keys(id) ?? new Map(),
    isDeclared: (id) => declarations.keys(id) !== undefined && refusalOf(context, id) === undefined,
  };
  return context;
}

/** Why the host takes no file for a part. A server that cannot be read says so when the part is opened. */
function refusalOf(context: Context, id: string): Problem | undefined {
  const part = partOf(id);
  const found = attempt(() => ({ refusal: part?.kind.refuse(context, part.name) }));
  return found instanceof Problem ? undefined : found.refusal;
}

function idsOf(context: Context, folder: string, kind: Kind): string[] {
  const names = attempt(() => kind.names(context));
  // With LDAP down, one name stands for all, so that an export fails and is not just short.
  const ids = (names instanceof Problem ? ["*"] : names).map((name) =>
    ["yunohost", folder, name].filter(Boolean).join("/"),
  );
  return ids.filter((id) => refusalOf(context, id) === undefined);
}

/** A package's options may name a domain, a user or a group that git creates. */
function earlierThan(context: Context, id: string): readonly string[] {
  const part = partOf(id);
  const earlier = attempt(() => {
    if (part) return part.kind.after(context, part.name);
    const values = [...context.keys(id).values()].flatMap(itemsOf);
    return FOLDERS.flatMap((folder) => missing(context, folder, values));
  });
  return earlier instanceof Problem ? [] : earlier;
}
