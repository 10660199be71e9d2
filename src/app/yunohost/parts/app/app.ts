import type { Panel, Value } from "../../../../panel/model.js";
import { didYouMean } from "../../../../problems/nearest.js";
import { Problem, warning } from "../../../../problems/problem.js";
import { attempt, refuse } from "../../../../problems/refusal.js";
import { DATABASE } from "../../../../system/ldap.js";
import { existsOption, ownPanel } from "../../panels.js";
import { type Context, EXISTS, itemsOf, type Keys, type Kind, type Part, partId } from "../../part.js";
import { installLog } from "../../server/install-log.js";
import { installedManifest, type Manifest } from "../../server/manifest.js";
import { readPermissions, SERVICES, SYSTEM_PERMISSIONS } from "../../server/permissions.js";
import { APPS, type Server } from "../../server/server.js";
import { badName, missing, needs } from "../references.js";
import { checkShell, shellWaitsFor } from "../shell.js";
import { ANSWERS, checkInstall, install, installOptions, liveAnswers, type Shape } from "./install.js";
import {
  checkPermissions,
  emptyLists,
  permissionKey,
  permissionOptions,
  permissionsIn,
  permissionValues,
  writePermissions,
} from "./permissions.js";
import { earlierInstances, originalSource, resolveSource, SOURCE } from "./source.js";
import { appsLeaving, checkUrl, move, parseUrl, spellUrl, URL_ID, URL_OPTION, urlOf } from "./url.js";

/** An installed app as YunoHost itself sees it; and `mail`, `ssh` and `sftp`, which have only a permission. */
export const apps: Kind = {
  names: ({ server }) => [...server.apps, ...SERVICES.keys()],
  refuse(context, name) {
    if (SERVICES.has(name)) {
      return (
        needs(context, "permissions") ?? (name === "ssh" ? needs(context, "admins", "it gives a shell") : undefined)
      );
    }
    const { server, manage } = context;
    if (server.apps.includes(name)) return manage.has("install") ? undefined : needs(context, "permissions");
    if (!/^\w[\w-]*$/.test(name)) return badName(`"${name}" cannot be the id of an app`);
    // With no repo at hand, any app may be one that git installs.
    if (context.repoDir === undefined || context.keys(partId("apps", name)).has(SOURCE))
      return needs(context, "install", `${name} is not installed`);
    const hint = didYouMean(name, server.apps) || `; ${SOURCE} would install it`;
    return warning("not_installed", `no app "${name}" is installed on this host${hint}`);
  },
  after,
  open: (context, name) => (SERVICES.has(name) ? openService(context, name) : openApp(context, name)),
  panelFor(name, keys, known) {
    if (SERVICES.has(name)) return servicePanel(name);
    const permissions = permissionsIn((known?.options ?? keys).keys());
    const hasUrl = known?.options.has(URL_ID) ?? true;
    return appPanel(name, keys, undefined, permissions, { isInstalled: false, hasUrl });
  },
};

function after(context: Context, name: string): string[] {
  const keys = context.keys(partId("apps", name));
  const isNew = !context.server.apps.includes(name);
  const [url] = itemsOf(keys.get(URL_ID)).map(parseUrl);
  const allowed = permissionsIn(keys.keys()).flatMap((permission) =>
    itemsOf(keys.get(permissionKey(permission, "allowed"))),
  );
  const answers = isNew ? [...keys].flatMap(([id, value]) => (id.startsWith(ANSWERS) ? itemsOf(value) : [])) : [];
  const instances = isNew ? [...earlierInstances(name), ...answers.filter((other) => other !== name)] : [];
  return [
    ...missing(context, "domains", [...(url ? [url.domain] : []), ...answers]),
    ...missing(context, "users", [...allowed, ...answers]),
    ...missing(context, "groups", [...allowed, ...answers]),
    ...missing(context, "apps", instances),
    ...(SERVICES.has(name) ? shellWaitsFor(context, partId("apps", name)) : []),
    ...(url ? appsLeaving(context, name, url).map((other) => partId("apps", other)) : []),
  ];
}

function servicePanel(name: string): Panel {
  return ownPanel(name, { permissions: { name: "Permissions", ...permissionOptions(name, ["main"]) } });
}

function openService(context: Context, name: string): Part {
  const { server } = context;
  return {
    panel: servicePanel(name),
    watched: [SYSTEM_PERMISSIONS, DATABASE],
    read: () => new Map(permissionValues(readPermissions(server, name))),
    check: (change) => [
      ...checkPermissions(context, name, readPermissions(server, name), change),
      ...checkShell(context, partId("apps", name), change),
    ],
    write: (change) => writePermissions(context, name, change),
  };
}

function appPanel(
  name: string,
  keys: Keys,
  manifest: Manifest | undefined,
  permissions: readonly string[],
  shape: Shape,
): Panel {
  return ownPanel(`App ${name}`, {
    install: {
      name: "Install",
      ...existsOption("app"),
      ...installOptions(manifest, [...keys.keys()], shape),
    },
    address: { name: "Address", ...(shape.hasUrl ? { [URL_ID]: URL_OPTION } : {}) },
    permissions: { name: "Permissions", ...permissionOptions(name, permissions) },
  });
}

function openApp(context: Context, name: string): Part {
  const { server } = context;
  const keys = context.keys(partId("apps", name));
  const isInstalled = server.apps.includes(name);
  const manifest = isInstalled ? installedManifest(server, name) : comingManifest(context, name, keys);
  const current = () => (server.apps.includes(name) ? readPermissions(server, name) : new Map());
  const permissions = isInstalled ? [...current().keys()] : (manifest?.permissions ?? permissionsIn(keys.keys()));
  const panel = appPanel(name, keys, manifest, permissions, {
    isInstalled,
    hasUrl: !isInstalled || urlOf(server, name) !== undefined,
  });
  const ids = [...panel.options.keys()];
  const settings = server.appSettings(name);
  const stamps = ["install_time", "update_time", "current_revision"].map((key) => settings.at(key).text);
  return {
    panel,
    watched: [`${APPS}/${name}/settings.yml`, DATABASE],
    initial: ids.filter((id) => id.startsWith("install.")),
    unavailable: notAllowed(context, ids, isInstalled),
    release: isInstalled ? [manifest?.version, ...stamps].join(" ") : undefined,
    isAbsent: () => !server.apps.includes(name),
    read: () => read(context, name, manifest),
    check(change) {
      const problems = change.has(EXISTS) && !server.apps.includes(name) ? checkInstall(context, name, change) : [];
      return [...problems, ...checkUrl(context, name, change), ...checkPermissions(context, name, current(), change)];
    },
    async write(given) {
      const change =
        given.has(EXISTS) && context.manage.has("permissions") ? given.with(emptyLists(keys, given)) : given;
      if (change.has(EXISTS) && !server.apps.includes(name)) await install(context, name, change);
      if (change.has(URL_ID)) await move(server, name, change);
      await writePermissions(context, name, change);
    },
  };
}

/** What is wrong with the source is reported when the install is checked. */
function comingManifest(context: Context, name: string, keys: Keys): Manifest | undefined {
  const source = attempt(() => resolveSource(context, name, String(keys.get(SOURCE))));
  return source instanceof Problem ? undefined : source.manifest;
}

/** The source and the answers of an app that is there change nothing, so they need no word of `manage`. */
function notAllowed(context: Context, ids: readonly string[], isInstalled: boolean): Map<string, Problem> {
  return new Map(
    ids.flatMap((id): [string, Problem][] => {
      const word = id.startsWith("permissions.") ? "permissions" : "install";
      const refusal = isInstalled && word === "install" && id !== URL_ID ? undefined : needs(context, word);
      return refusal ? [[id, refusal]] : [];
    }),
  );
}

function read(context: Context, name: string, manifest: Manifest | undefined): Map<string, Value | Problem> {
  const { server } = context;
  if (!server.apps.includes(name)) return new Map([[EXISTS, false]]);
  requireWhole(server, name);
  const keys = context.keys(partId("apps", name));
  const values = new Map<string, Value | Problem>([[EXISTS, true], ...permissionValues(readPermissions(server, name))]);
  if (!context.manage.has("install")) return values;
  const [source, url] = [originalSource(server, name), urlOf(server, name)];
  if (source) values.set(SOURCE, source);
  if (url) values.set(URL_ID, spellUrl(url, itemsOf(keys.get(URL_ID))[0]));
  return new Map([...values, ...liveAnswers(server, name, manifest)]);
}

/** YunoHost lists an app from the first second of its install. */
function requireWhole(server: Server, name: string): void {
  const log = installLog(server, name);
  if (log === undefined || log.hasEnded || server.appSettings(name).at("update_time").exists) return;
  const ways = `see: yunohost log show ${log.name}; to start again, run: yunohost app remove ${name}`;
  refuse("install_unfinished", `the install of ${name} was cut off or is still running; ${ways}`);
}
