// Stands in for `yunohost`, with the traps of the real one: each is named by a comment.
const fs = require("node:fs");
const { State } = require("./state.cjs");

const [root, ...given] = process.argv.slice(2);
const isHidden = given[0] === "-I";
const args = isHidden ? JSON.parse(fs.readFileSync(0, "utf8")).slice(1) : given;
fs.appendFileSync(`${root}/calls`, `${JSON.stringify({ args, isHidden })}\n`);

const state = new State(root);
const { ldap } = state;
const FIREWALL = "etc/yunohost/firewall.yml";
const flag = (name) => args.find((word) => word.startsWith(`--${name}=`))?.slice(name.length + 3);
const answers = () => Object.fromEntries(new URLSearchParams(flag("args")));
const without = (list, items) => list.filter((item) => !items.includes(item));
// YunoHost 11 prints no levels into a pipe.
const level = (name) => (ldap.version === "11.2" ? "" : `${name} `);
const settingsOf = (app) => `etc/yunohost/apps/${app}/settings.yml`;

function listed(name) {
  const rest = args.includes(name) ? args.slice(args.indexOf(name) + 1) : [];
  const end = rest.findIndex((word) => word.startsWith("-"));
  return end < 0 ? rest : rest.slice(0, end);
}

function must(condition, message, status = 1) {
  if (condition) return;
  state.save();
  console.error(`${level("ERROR")}${message}`);
  process.exit(status);
}

function setPanel(name, file, key) {
  const [tab, section, single] = key.split(".");
  const options = state.read("panels.json")[name][tab]?.[section];
  must(options && !single, "Traceback: KeyError");
  const stored = state.read(file);
  const changed = [];
  for (const [id, { type, visible, default: usual = "" }] of Object.entries(options)) {
    const given = answers()[id];
    // The host of a URL is stored in punycode.
    const text = type === "url" && given ? new URL(given).href : given;
    // A hidden option's value is dropped with no word.
    if (text === undefined || (visible && !(stored[visible] ?? options[visible].default))) continue;
    must(type !== "app" || text === "_none" || state.apps.includes(text), "Pick a valid value");
    const value = text !== "" && (type === "boolean" || type === "number") ? Number(text) : text;
    if (value !== stored[id]) changed.push(id);
    if (id === "passwordless_sudo") ldap.sudo = value === 1;
    else if (id === "custom_css") state.write(`usr/share/yunohost/portal/customassets/${args[3]}.custom.css`, value);
    else if (text === "" || value === (type === "boolean" ? Number(usual) : usual)) delete stored[id];
    else stored[id] = value;
    // Switching the registrar's API off erases its fields.
    if (id === "use_auto_dns" && value === 0) for (const field of Object.keys(options).slice(1)) delete stored[field];
  }
  state.write(file, stored);
  return changed;
}

function reloadFirewall() {
  const port = state.read("etc/yunohost/settings.yml").ssh_port ?? 22;
  const rules = state.read(FIREWALL);
  // sshd has moved by now, and its port stays blocked.
  must(state.isOld || rules.tcp[port], `Traceback: KeyError: ${port}`);
  // Before 12.1 this port follows UPnP, which is off.
  if (state.isOld) setOldPort(false, "UDP", "1900");
  state.loadFirewall();
  if (rules.router_forwarding_upnp) console.error("ERROR No UPnP device found");
}

function setPort(open, ports, comment) {
  must(!state.isOld, "invalid choice", 2);
  state.edit(FIREWALL, (rules) => {
    const [table, key] = [rules[flag("protocol")], ports.replace(":", "-")];
    // Opening clears the forwarding, unless it is asked for again.
    table[key] = { comment: comment ?? table[key]?.comment ?? "", open, upnp: args.includes("--upnp") };
  });
  if (!args.includes("--no-reload")) reloadFirewall();
}

function setOldPort(open, protocol, ports) {
  state.edit(FIREWALL, (rules) => {
    const tables = open && args.includes("--no-upnp") ? ["ipv4", "ipv6"] : ["ipv4", "ipv6", "uPnP"];
    for (const table of tables)
      rules[table][protocol] = [...without(rules[table][protocol], [ports]), ...(open ? [ports] : [])];
  });
}

function install(source) {
  // The package is being fetched for as long as this pipe is open.
  if (fs.existsSync(`${root}/fetching`)) fs.readFileSync(`${root}/fetching`);
  const listedApp = state.read("var/cache/yunohost/repo/default.json").apps[source];
  must(listedApp || args.includes("--force"), "Not a tty, can't do interactive prompts");
  const { id, install: questions } =
    listedApp?.manifest ?? JSON.parse(fs.readFileSync(`${source}/manifest.json`, "utf8"));
  // A second install makes a second instance.
  const app = [id, `${id}__2`, `${id}__3`].find((name) => !state.apps.includes(name));
  const values = Object.fromEntries(
    Object.entries(questions).map(([key, question]) => [key, answers()[key] ?? question.default]),
  );
  const { password, init_main_permission: first, ...stored } = { ...values, domain: values.domain ?? ldap.domains[0] };
  must(ldap.domains.includes(stored.domain) && (!stored.admin || ldap.users[stored.admin]), "Pick a valid value");
  console.log(`${level("INFO")}[##++..] > Building the app${password ? ` with ${password}` : ""}...`);
  if (values.language === "fail") console.log("INFO DEBUG - + ynh_die");
  must(values.language !== "fail", "An error occurred inside the app installation script");
  const now = new Date();
  const stamp = now
    .toISOString()
    .replace(/[-:]|\..*/g, "")
    .replace("T", "-");
  const log = { args: { app: source }, ...(values.language === "crash" ? {} : { ended_at: stamp }) };
  const logs = ldap.version === "11.2" ? "categories/operation" : "operations";
  state.write(`var/log/yunohost/${logs}/${stamp}-app_install-${id}.yml`, log);
  state.write(settingsOf(app), {
    id: app,
    path: "/",
    ...stored,
    label: flag("label"),
    install_time: Math.floor(now / 1000),
  });
  state.write(`etc/yunohost/apps/${app}/manifest.json`, { id, version: "1.0~ynh1", install: questions });
  state.write(`etc/yunohost/apps/${app}/scripts/change_url`, "");
  state.write(`etc/yunohost/apps/${app}/config_panel.toml`, 'version = "1.0"\n[main.look.title]\ntype = "string"\n');
  state.write(`installed/${app}`, values);
  const allowed = first === "visitors" ? ["visitors", "all_users"] : [first];
  const label = (text) => (state.isOld ? { label: text } : {});
  state.permission(`${app}.main`, (main) =>
    Object.assign(main, { allowed, url: "/", show_tile: true }, label(flag("label") ?? id)),
  );
  state.permission(`${app}.back_office`, (other) =>
    Object.assign(other, { allowed: ["admins"], show_tile: false, protected: true }, label("back_office")),
  );
  must(values.language !== "crash", "Killed");
}

const COMMANDS = {
  "settings set"(key) {
    const changed = setPanel("global", "etc/yunohost/settings.yml", key);
    if (changed.some((id) => id.startsWith("ssh_"))) state.regenerate("ssh");
    // The relay's own switch regenerates nothing.
    if (changed.some((id) => /^smtp_relay_(?!enabled)/.test(id))) state.regenerate("postfix");
    if (changed.includes("ssh_port")) reloadFirewall();
  },
  "tools regen-conf": (...categories) => categories.map((category) => state.regenerate(category)),
  "domain add"(name) {
    must(!ldap.domains.includes(name), "The domain already exists");
    ldap.domains.push(name);
  },
  // It does not check that the domain exists.
  "domain config set": (name, key) => setPanel("domain", `etc/yunohost/domains/${name}.yml`, key),
  "user create"(name) {
    must(!ldap.users[name] && ldap.domains.includes(flag("domain")), "Could not create the user");
    const mail = `${name}@${flag("domain")}`;
    ldap.users[name] = {
      fullname: flag("fullname"),
      password: flag("password"),
      mail,
      aliases: [],
      forwards: [],
      quota: "0",
      shell: "/bin/bash",
    };
  },
  "user update"(name) {
    const user = ldap.users[name];
    const { fullname, mail, quota } = user;
    Object.assign(user, {
      fullname: flag("fullname") ?? fullname,
      mail: flag("mail") ?? mail,
      quota: flag("mailbox-quota") ?? quota,
    });
    // The shell is reset unless it is given.
    user.shell = flag("loginShell") ?? "/bin/bash";
    user.aliases = without(
      [...user.aliases, ...listed("--add-mailalias")],
      [...listed("--remove-mailalias"), user.mail],
    );
    // Removing a forward drops those that the same command adds.
    const removed = listed("--remove-mailforward");
    user.forwards =
      removed.length > 0 ? without(user.forwards, removed) : [...user.forwards, ...listed("--add-mailforward")];
  },
  "user group create"(name) {
    must(!ldap.groups[name], "The group already exists");
    ldap.groups[name] = { members: [], aliases: [] };
  },
  "user group add"(name, ...users) {
    must(
      users.every((user) => ldap.users[user]),
      "Unknown user",
    );
    ldap.groups[name].members.push(...users);
  },
  "user group remove"(name, ...users) {
    const members = without(ldap.groups[name].members, users);
    must(name !== "admins" || members.length > 0, "The last admin cannot be removed");
    ldap.groups[name].members = members;
  },
  "user group add-mailalias": (name, ...aliases) => ldap.groups[name].aliases.push(...aliases),
  "user group remove-mailalias": (name, ...aliases) =>
    Object.assign(ldap.groups[name], { aliases: without(ldap.groups[name].aliases, aliases) }),
  "user permission add"(id, ...names) {
    must(
      names.every((name) => ldap.groups[name] || ldap.users[name] || /^(visitors|all_users)$/.test(name)),
      "Unknown group",
    );
    // The stored order is arbitrary.
    state.permission(id, (permission) => permission.allowed.unshift(...names.toReversed()));
  },
  "user permission remove": (id, ...names) =>
    state.permission(id, (permission) => Object.assign(permission, { allowed: without(permission.allowed, names) })),
  "user permission update": (id) =>
    state.permission(id, (permission) => {
      permission.label = flag("label") ?? permission.label;
      if (flag("show_tile")) permission.show_tile = flag("show_tile") === "True";
    }),
  "firewall open": (ports, comment) => setPort(true, ports, comment),
  "firewall close": (ports) => setPort(false, ports),
  "firewall allow": (protocol, ports) => setOldPort(true, protocol, ports),
  "firewall disallow": (protocol, ports) => setOldPort(false, protocol, ports),
  "firewall reload": reloadFirewall,
  "app install": install,
  "app change-url": (app) =>
    state.edit(settingsOf(app), (settings) => {
      must(settings.domain + settings.path !== flag("domain") + flag("path"), "The old and new URLs are identical");
      Object.assign(settings, { domain: flag("domain"), path: flag("path") });
    }),
};

const name = Object.keys(COMMANDS).find((words) => `${args.join(" ")} `.startsWith(`${words} `));
must(name, "invalid choice", 2);
// Exit 0 is no proof: a test names the commands that are to do nothing.
if (state.text("ignored") !== name) COMMANDS[name](...args.slice(name.split(" ").length));
state.save();
