import { domainToASCII } from "node:url";
import type { Value } from "../../../panel/model.js";
import { mergePanels } from "../../../panel/parse.js";
import { error, type Problem, warning } from "../../../problems/problem.js";
import { DATABASE } from "../../../system/ldap.js";
import type { Change } from "../change.js";
import { corePanel, existsOption, ownPanel, withOptions } from "../panels.js";
import { type Context, EXISTS, type Kind, type Part, partId } from "../part.js";
import { yunohost } from "../server/cli.js";
import type { Server } from "../server/server.js";
import { checkStorable, panelValues, setBySection, warnOfHandEdits, withOtherVersions } from "./core-panel.js";
import { badName, missing, needs, unknownNames } from "./references.js";
import { checkRegistrar, registrarPanel, requireStored } from "./registrar.js";

const DEFAULT_APP = "default_app";
const NO_APP = "_none";
const DYNDNS = /^[^.]+\.(nohost\.me|noho\.st|ynh\.fr)$/;

const OTHER_VERSIONS = [
  [/^(portal_(title|logo|(tile_)?theme|(user|public)_intro)|search_engine(_name)?|custom_css)$/, "12"],
  [/^(enable_public_apps_page|show_other_domains_apps|use_auto_dns)$/, "12"],
  [/^xmpp$/, "11.2"],
] as const;

export const domains: Kind = {
  names: ({ server }) => [...server.directory.domains],
  refuse(context, name) {
    const stored = domainToASCII(name);
    const isDomain = /^([a-z\d]+(-+[a-z\d]+)*\.)+(xn--)?[a-z\d]{2,}$/.test(stored);
    const why = isDomain ? `YunoHost stores this domain as ${stored}; name the file so` : `"${name}" is no domain`;
    const refusal = needs(context, "domains");
    if (refusal || context.server.directory.domains.has(name)) return refusal;
    return isDomain && stored === name ? undefined : badName(why);
  },
  after: (context, name) => missing(context, "domains", parentsOf(name)),
  open,
};

function open(context: Context, name: string): Part {
  const { server } = context;
  const file = `/etc/yunohost/domains/${name}.yml`;
  const css = `/usr/share/yunohost/portal/customassets/${name}.custom.css`;
  const keys = context.keys(partId("domains", name));
  const features = withOptions(corePanel(server, "domain"), (option) => {
    // The app may be one that git has yet to install, so it is checked here and not by its type.
    if (option.id === DEFAULT_APP) return { ...option, type: "string" };
    return option.tab === "feature" ? option : undefined;
  });
  const others = (ids: readonly string[]): string[] => ids.filter((id) => !features.options.has(id));
  const stored = server.document(file).entries();
  const registrar = registrarPanel(server, {
    declared: others([...keys.keys()]),
    stored: others(stored.map(([id]) => id)),
    // It came with the portal.
    hasSwitch: features.options.has("portal_title"),
  });
  const own = [features, registrar].reduce(mergePanels, ownPanel("Domain", { domain: existsOption("domain") }));
  const { panel, unavailable } = withOtherVersions(own, keys, OTHER_VERSIONS);
  const parent = parentsOf(name).findLast(
    (other) => server.directory.domains.has(other) || context.isDeclared(partId("domains", other)),
  );
  for (const { id, section } of parent ? panel.options.values() : []) {
    if (section !== "portal" && section !== "registrar") continue;
    unavailable.set(id, warning("unavailable", `is skipped, as a subdomain has that of ${parent}; set it there`));
  }
  return {
    panel,
    unavailable,
    watched: [file, css, DATABASE],
    read() {
      const values = panelValues(server, panel, file).set(EXISTS, server.directory.domains.has(name));
      if (values.has("custom_css")) values.set("custom_css", server.text(css)?.trim() ?? "");
      for (const { id, type } of panel.options.values()) {
        if (type === "file") values.set(id, fileAt(server, String(values.get(id))));
      }
      return values;
    },
    warnings: () => warnOfHandEdits(server, [...keys.keys()]),
    postponed(change) {
      const app = change.has(DEFAULT_APP) ? change.text(DEFAULT_APP) : NO_APP;
      return !server.apps.includes(app) && context.isDeclared(partId("apps", app)) ? [DEFAULT_APP] : [];
    },
    check: (change) => [
      ...checkDefaultApp(context, name, change),
      ...checkStorable(server, change),
      ...checkRegistrar(change),
    ],
    async write(change) {
      if (change.has(EXISTS) && !server.directory.domains.has(name)) await add(server, name, change);
      const options = [...panel.options.values()].filter(({ id }) => id !== EXISTS && change.has(id));
      await setBySection(server, ["domain", "config", "set", name], change, options);
      requireStored(server, name, file, change);
    },
  };
}

async function add(server: Server, name: string, { voice }: Change): Promise<void> {
  voice?.progress("adding the domain");
  await yunohost(server, ["domain", "add", name, "--ignore-dyndns"]);
  voice?.say(`${name} has a self-signed certificate; once its DNS is set, run: yunohost domain cert install ${name}`);
  if (DYNDNS.test(name))
    voice?.say(`to have YunoHost's DynDNS serve it, run: yunohost domain dyndns subscribe ${name}`);
}

function checkDefaultApp(context: Context, name: string, change: Change): Problem[] {
  if (!change.has(DEFAULT_APP)) return [];
  const { server } = context;
  const atRoot = server.apps.find((app) => {
    const settings = server.appSettings(app);
    return settings.at("domain").text === name && settings.at("path").text === "/";
  });
  if (atRoot) return [error("invalid_value", `cannot change, as ${atRoot} is at ${name}/`, { option: DEFAULT_APP })];
  const app = change.text(DEFAULT_APP);
  return unknownNames(context, change, DEFAULT_APP, ["apps"], app === NO_APP ? [] : [app]);
}

/** The nearest first. */
function parentsOf(name: string): string[] {
  const labels = name.split(".");
  return labels.slice(1, -1).map((_, index) => labels.slice(index + 1).join("."));
}

function fileAt(server: Server, path: string): Value {
  const bytes = path.startsWith("/") ? server.bytes(path) : undefined;
  return bytes ? { bytes, name: path } : "";
}
