import type { Panel, Value } from "../../../panel/model.js";
import { booleanOf } from "../../../panel/types/boolean.js";
import { error, type Problem } from "../../../problems/problem.js";
import { attempt, refuse } from "../../../problems/refusal.js";
import { DATABASE } from "../../../system/ldap.js";
import { describeFailure, run } from "../../../system/process.js";
import type { Change } from "../change.js";
import { corePanel, withOptions } from "../panels.js";
import { type Context, itemsOf, type Kind, type Part } from "../part.js";
import { yunohost } from "../server/cli.js";
import { categoryOf } from "../server/generated.js";
import { idOf, readFirewall, reloadFirewall, tcp, writeRule } from "../server/ports.js";
import type { Server } from "../server/server.js";
import { generatedSshd, SETTINGS, SSHD_CONFIG, sshd } from "../server/ssh.js";
import { checkStorable, panelValues, setBySection, warnOfHandEdits, withOtherVersions } from "./core-panel.js";
import { ADMINS_ID, checkAccess, SETTINGS_ID } from "./lock-out.js";
import { needs } from "./references.js";

const SUDO = "passwordless_sudo";
const ROOT_PASSWORD = /^root_password/;

const OTHER_VERSIONS = [
  [/^(portal_allow_edit_email(_alias|_forward)?|enable_blocklists)$/, "12.1"],
  [/^(portal_theme|ssowat_panel_overlay_enabled)$/, "11.2"],
] as const;

export const settings: Kind = {
  names: () => [""],
  refuse: (context) => needs(context, "settings"),
  // The admin who has a key may be a new one.
  after: (context) =>
    booleanOf(itemsOf(context.keys(SETTINGS_ID).get("ssh_password_authentication"))[0] ?? "") === false
      ? [ADMINS_ID]
      : [],
  open,
};

function open(context: Context): Part {
  const { server } = context;
  const keys = context.keys(SETTINGS_ID);
  const own = withOptions(corePanel(server, "global"), (option) =>
    option.section === "root_access" && !keys.has(option.id) ? undefined : option,
  );
  const { panel, unavailable } = withOtherVersions(own, keys, OTHER_VERSIONS);
  for (const [id, value] of keys) {
    // YunoHost's own export lists root's password, with no value.
    if (ROOT_PASSWORD.test(id) && value !== "") unavailable.set(id, error("not_allowed", NO_ROOT_PASSWORD));
  }
  const refusal = needs(context, "admins", "it decides how admins become root");
  if (refusal && panel.options.has(SUDO)) unavailable.set(SUDO, refusal);
  return {
    panel,
    unavailable,
    watched: [SETTINGS, SSHD_CONFIG, DATABASE],
    read: () => read(server, panel),
    warnings: () =>
      warnOfHandEdits(
        server,
        [...keys.keys()].filter((id) => !FROM_SSHD.includes(id)),
      ),
    check: (change) => [...checkAccess(context, change), ...checkStorable(server, change)],
    write: (change) => write(server, panel, change),
  };
}

const NO_ROOT_PASSWORD = "root's password is never managed; remove it, and use: yunohost tools rootpw";
const FROM_SSHD = ["ssh_port", "ssh_password_authentication"];

function read(server: Server, panel: Panel): Map<string, Value | Problem> {
  const values = new Map<string, Value | Problem>(panelValues(server, panel, SETTINGS));
  if (values.has(SUDO))
    values.set(
      SUDO,
      attempt(() => server.directory.passwordlessSudo),
    );
  const generated = generatedSshd(server);
  if (generated === undefined) return values;
  const port = generated.ports.find((port) => port === values.get("ssh_port")) ?? generated.ports[0];
  return values.set("ssh_port", port ?? 22).set("ssh_password_authentication", generated.takesPasswords);
}

async function write(server: Server, panel: Panel, change: Change): Promise<void> {
  if (change.has("ssh_port")) await openSshPort(server, Number(change.value("ssh_port")), change);
  await setBySection(
    server,
    ["settings", "set"],
    change,
    [...panel.options.values()].filter(({ id }) => change.has(id)),
  );
  // Some settings regenerate nothing, and none does if its value was stored by a command that then failed.
  const categories = new Set(change.ids.flatMap((id) => categoryOf(id) ?? []));
  if (change.has("ssh_port")) categories.add("fail2ban");
  if (categories.size > 0) await yunohost(server, ["tools", "regen-conf", ...categories]);
  if (categories.has("nginx") && server.has("/usr/sbin/nginx")) {
    const ran = await run([server.path("/usr/sbin/nginx"), "-t"], { timeout: 60_000 });
    if (ran.failure) refuse("check_failed", `nginx -t ${describeFailure(ran)}`);
  }
  if (
    change.values.get("pop3_enabled") === true &&
    server.has("/usr/lib/dovecot") &&
    !server.has("/usr/lib/dovecot/pop3")
  ) {
    refuse("yunohost_failed", "YunoHost could not install the package dovecot-pop3d", { option: "pop3_enabled" });
  }
}

/** With no entry of its own for the new port, YunoHost moves sshd and crashes before it opens the port. */
async function openSshPort(server: Server, port: number, change: Change): Promise<void> {
  const ruleOf = (port: number) => readFirewall(server).rules.find((rule) => idOf(rule) === idOf(tcp(port)));
  const rule = ruleOf(port);
  if (rule?.state !== "open") {
    // A router that forwards the old port must forward the new one.
    const upnp = sshd(server).ports.some((old) => ruleOf(old)?.upnp);
    await writeRule(server, { ...tcp(port), state: "open", upnp, comment: rule?.comment || "SSH port" });
    if (ruleOf(port)?.state !== "open")
      refuse("lock_out", `port ${port} could not be opened, so sshd stays where it is`);
    change.voice?.say(`opened TCP port ${port} in the firewall for SSH`);
  }
  await reloadFirewall(server, change.voice?.say);
}
