import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, rmSync } from "node:fs";
import { stringify } from "smol-toml";
import { loadConfig } from "../../../src/config/load.js";
import { YUNOHOST_PARTS } from "../../../src/config/model.js";
import { apply } from "../../../src/reconcile/apply/apply.js";
import { Host } from "../../../src/reconcile/host.js";
import { plan } from "../../../src/reconcile/plan/plan.js";
import { YunoHost } from "../../../src/system/yunohost.js";
import { Server } from "../server.js";
import { State } from "./state.cjs";

const on = { type: "boolean", default: true };
const off = { type: "boolean", default: false };

const credential = { type: "string", redact: true };
const REGISTRARS = {
  first: { region: { type: "select", choices: ["eu", "ca"], default: "eu" }, auth_key: credential },
  second: { region: credential, auth_token: credential },
};

function panelsOf(version) {
  const relay = { default: "", visible: "smtp_relay_enabled" };
  const portal = {
    portal_title: { type: "string", default: "YunoHost" },
    custom_css: { type: "text" },
    search_engine: { type: "url", default: "" },
  };
  return {
    global: {
      security: {
        password: { passwordless_sudo: off },
        ssh: { ssh_port: { type: "number", default: 22 }, ssh_password_authentication: on },
        nginx: { nginx_redirect_to_https: on },
        webadmin: {
          webadmin_allowlist_enabled: off,
          webadmin_allowlist: { type: "tags", default: "", visible: "webadmin_allowlist_enabled" },
        },
        root_access: { root_password: { type: "password", default: "" } },
      },
      email: {
        smtp: {
          smtp_relay_enabled: off,
          smtp_relay_host: { type: "string", ...relay },
          smtp_relay_password: { type: "password", ...relay },
        },
        ...(version === "12.1" && { antispam: { enable_blocklists: on } }),
      },
    },
    domain: {
      feature: {
        mail: { mail_in: on, mail_out: on },
        app: { default_app: { type: "app", default: "_none" } },
        ...(version !== "11.2" && { portal }),
      },
    },
  };
}

/** The language `fail` fails the install, and `crash` cuts it off. */
export function manifest(id) {
  const install = {
    domain: { type: "domain" },
    path: { type: "path", default: `/${id}` },
    init_main_permission: { type: "group", default: "visitors" },
    admin: { type: "user" },
    language: { ask: { en: "Which language?" }, type: "select", choices: ["en", "fr", "fail", "crash"], default: "en" },
    ...(id === "vault" && { password: { type: "password" } }),
  };
  return { id, install, resources: { permissions: { main: {}, back_office: {} } } };
}

/** A YunoHost just after its post-install, with the domain `main.test`, the admin `ada`, and `blog` and `vault` in its catalog. */
export class YunoHostServer extends Server {
  constructor({ version = "12.1", manage = YUNOHOST_PARTS, config = "" } = {}) {
    super();
    this.places.PANELSYNC_APPS_DIR = this.path("etc/yunohost/apps");
    for (const folder of ["etc/yunohost/apps", "var/run"]) mkdirSync(this.path(folder), { recursive: true });
    this.configure(
      `${config}\n[yunohost]\nmanage = ${JSON.stringify(manage)}\n[secrets]\ndir = "${this.path("secrets")}"`,
    );
    const command = `exec "${process.execPath}" "${import.meta.dirname}/command.cjs" "${this.root}" "$@"`;
    const search = `exec /bin/cat "${this.path("var/lib/ldap/data.mdb")}"`;
    for (const [name, body] of Object.entries({ yunohost: command, python3: command, ldapsearch: search })) {
      this.write(`usr/bin/${name}`, `#!/bin/sh\n${body}\n`);
      chmodSync(this.path("usr/bin", name), 0o755);
    }
    const ada = { fullname: "Ada", mail: "ada@main.test", aliases: [], forwards: [], quota: "0", shell: "/bin/zsh" };
    const admins = { members: ["ada"], aliases: ["root@main.test", "abuse@main.test"] };
    this.write(
      "ldap.json",
      JSON.stringify({ version, domains: ["main.test"], users: { ada }, groups: { admins }, permissions: {} }),
    );
    this.write("run/slapd/slapd.pid", `${process.pid}\n`);
    this.#postInstall(version);
  }

  #postInstall(version) {
    const { state } = this;
    const panels = panelsOf(version);
    // That section is made at run time, for the registrar that DNS names.
    const fields = Object.entries(REGISTRARS.first).map(([id, field]) => [id, { ...field, visible: "use_auto_dns" }]);
    const dns = { registrar: { use_auto_dns: on, ...Object.fromEntries(fields) } };
    state.write("panels.json", { ...panels, domain: { ...panels.domain, dns } });
    for (const [name, panel] of Object.entries(panels)) {
      state.write(`usr/share/yunohost/config_${name}.toml`, stringify({ version: "1.0", ...panel }));
    }
    state.write("usr/share/yunohost/locales/en.json", { global_settings_setting_ssh_port: "Port of sshd" });
    state.write("usr/share/yunohost/registrar_list.toml", stringify(REGISTRARS));
    state.write("etc/group", "root:x:0:\nsudo:x:27:\n");
    state.write("etc/yunohost/current_host", "main.test\n");
    const apps = Object.fromEntries(["blog", "vault"].map((id) => [id, { manifest: manifest(id) }]));
    state.write("var/cache/yunohost/repo/default.json", { apps });
    const ports = ["22", "25", "80", "443"];
    const table = { TCP: ports, UDP: [] };
    const tcp = Object.fromEntries(ports.map((port) => [port, { open: true, upnp: true, comment: "Default port" }]));
    state.write(
      "etc/yunohost/firewall.yml",
      state.isOld ? { ipv4: table, ipv6: table, uPnP: table } : { tcp, udp: {} },
    );
    const services = { mail: { allowed: ["all_users"] }, ssh: { allowed: ["admins"] }, sftp: { allowed: [] } };
    if (state.isOld)
      for (const [name, permission] of Object.entries(services)) state.ldap.permissions[`${name}.main`] = permission;
    else state.write("etc/yunohost/permissions.yml", services);
    state.loadFirewall();
    for (const category of ["ssh", "postfix"]) state.regenerate(category);
    state.save();
  }

  get state() {
    return new State(this.root);
  }

  get host() {
    return new Host(loadConfig({}, this.places), new YunoHost(this.root));
  }

  /** Writes files under `yunohost/` in the desired state, by their names with no suffix. */
  declare(files) {
    for (const [name, yaml] of Object.entries(files)) this.write(`repo/yunohost/${name}.yaml`, `${yaml}\n`);
    return this;
  }

  /** Runs `yunohost` as an admin would, and leaves no call behind. */
  yunohost(line) {
    execFileSync(this.path("usr/bin/yunohost"), line.split(" "));
    this.calls();
  }

  /** The commands since the last call. One whose arguments were in no list of processes starts with `hidden`. */
  calls() {
    const lines = (this.read("calls") ?? "").split("\n").filter(Boolean);
    rmSync(this.path("calls"), { force: true });
    return lines
      .map((line) => JSON.parse(line))
      .map(({ args, isHidden }) => `${isHidden ? "hidden " : ""}${args.join(" ")}`);
  }

  async plan(options) {
    return summary(await plan(this.host, options));
  }

  async apply(options) {
    return summary(await apply(this.host, options));
  }
}

/** A report with each app's status by its short name, and all problems and messages as text. */
function summary(report) {
  const problems = [...report.problems, ...report.apps.flatMap((app) => app.problems)];
  return {
    report,
    statuses: Object.fromEntries(report.apps.map(({ app, status }) => [app.replace("yunohost/", ""), status])),
    unsynced: report.apps.filter(({ status }) => status !== "in_sync" && status !== "applied").map(({ app }) => app),
    changes: report.apps.flatMap(({ changes }) => changes),
    problems: problems.map((problem) => `${problem.severity} ${problem.code} ${problem}`),
    messages: report.apps.flatMap(({ messages }) => messages),
  };
}
