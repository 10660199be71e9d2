import type { Panel } from "../../../panel/model.js";
import { error, type Problem, warning } from "../../../problems/problem.js";
import type { Change } from "../change.js";
import { ownPanel } from "../panels.js";
import { type Context, itemsOf, type Kind, type Part } from "../part.js";
import { handEdits } from "../server/generated.js";
import {
  FIREWALL,
  idOf,
  loadedRules,
  overlap,
  type Ports,
  portsOf,
  RULESET,
  type Rule,
  readFirewall,
  reloadFirewall,
  stateOf,
  writeRule,
} from "../server/ports.js";
import { sshd } from "../server/ssh.js";
import { checkClosing, FIREWALL_ID, SETTINGS_ID } from "./lock-out.js";
import { needs } from "./references.js";

export const firewall: Kind = {
  names: () => [""],
  refuse: (context) => needs(context, "firewall"),
  // The old SSH port can be closed only once sshd has left it.
  after(context) {
    const [port] = itemsOf(context.keys(SETTINGS_ID).get("ssh_port"));
    return port === undefined || sshd(context.server).ports.includes(Number(port)) ? [] : [SETTINGS_ID];
  },
  open,
  // A schema must not grow old with each port that is opened.
  describe: () => ({
    certain: panelOf([], []),
    openGroups: [...panelOf(["tcp.1", "udp.1"], []).options.values()].map((option) => ({
      group: option.section,
      key: "[0-9]+(-[0-9]+)?",
      option: { ...option, ask: {} },
    })),
  }),
  panelFor: (_, keys) =>
    panelOf(
      [...keys.keys()].filter((id) => portsOf(id)),
      [],
    ),
};

function open(context: Context): Part {
  const { server } = context;
  const { rules, isLegacy } = readFirewall(server);
  const apps = server.apps;
  // An app opens and closes its own ports, whose numbers differ from host to host.
  const listed = rules.filter(({ comment }) => !apps.some((app) => comment.startsWith(`${app} `)));
  const declared = [...context.keys(FIREWALL_ID).keys()].filter((id) => /^(tcp|udp)\./.test(id));
  const ids = [...new Set([...listed.map(idOf), ...declared])];
  const unavailable = new Map(ids.filter((id) => !portsOf(id)).map((id) => [id, error("unknown_option", NO_PORT)]));
  if (isLegacy) unavailable.set("udp.1900", warning("unavailable", FOLLOWS_UPNP));
  return {
    panel: panelOf(ids, rules),
    watched: [FIREWALL, RULESET],
    unavailable,
    read() {
      const { rules } = readFirewall(server);
      const loaded = loadedRules(server) ?? rules;
      const live = (ports: Ports): string => {
        const [now, next] = [stateOf(loaded, ports), stateOf(rules, ports)];
        return now === next ? now : `${now} until the next reload`;
      };
      return new Map(ids.flatMap((id) => portsOf(id) ?? []).map((ports) => [idOf(ports), live(ports)]));
    },
    warnings() {
      const [edit] = handEdits(server, declared).values();
      const message =
        "was edited or removed by hand, so the ports may not be as git says; run: yunohost firewall reload";
      return edit ? [warning("edited_by_hand", message, { file: edit.file })] : [];
    },
    check: (change) => check(context, change),
    async write(change) {
      for (const rule of newRules(readFirewall(server).rules, change)) await writeRule(server, rule);
      await reloadFirewall(server, change.voice?.say);
    },
  };
}

function panelOf(ids: readonly string[], rules: readonly Rule[]): Panel {
  const section = (protocol: string) => ({
    name: protocol.toUpperCase(),
    ...Object.fromEntries(
      ids
        .filter((id) => id.startsWith(protocol))
        .map((id) => {
          const ask = rules.find((rule) => idOf(rule) === id)?.comment || `Port ${id.slice(4)}`;
          return [id, { ask, type: "select", choices: ["open", "closed"], optional: false }];
        }),
    ),
  });
  return ownPanel("Firewall", { tcp: section("tcp"), udp: section("udp") });
}

const FOLLOWS_UPNP = "is skipped on this host, as before 12.1 YunoHost opens and closes it along with UPnP";
const NO_PORT = "is no port from 1 to 65535, and no range such as 6000-6010";

function check(context: Context, change: Change): Problem[] {
  const { rules } = readFirewall(context.server);
  const lockOuts = checkClosing(context, change, rules);
  if (lockOuts.length > 0) return lockOuts;
  const written = newRules(rules, change);
  const next = [...rules.filter((rule) => !change.has(idOf(rule))), ...written];
  const wanted = [...new Map([...context.keys(FIREWALL_ID), ...change.values])];
  return wanted.flatMap(([id, state]) => {
    const ports = state === "closed" ? portsOf(id) : undefined;
    const opener = ports && next.find((rule) => rule.state !== "closed" && overlap(rule, ports));
    if (!opener || !change.has(id, idOf(opener))) return [];
    return error("invalid_value", `cannot be closed while ${idOf(opener)} is open; close that too`, { option: id });
  });
}

/** An entry that is there keeps its comment and its forwarding, which YunoHost would otherwise clear. */
function newRules(rules: readonly Rule[], change: Change): Rule[] {
  return change.ids.flatMap((id) => {
    const ports = portsOf(id);
    const { upnp = false, comment = "Opened by panelsync" } = rules.find((rule) => idOf(rule) === id) ?? {};
    return ports ? { ...ports, upnp, comment, state: change.text(id).startsWith("open") ? "open" : "closed" } : [];
  });
}
