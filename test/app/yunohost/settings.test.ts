import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { YunoHostServer } from "../../support/yunohost/server.js";

const KEY = "ssh-ed25519 AAAAC3Nz ada\n";

test("stored and default values are read with no yunohost process", async () => {
  const server = new YunoHostServer();
  server.yunohost("settings set security.nginx --args=nginx_redirect_to_https=0");
  server.declare({ settings: "ssh_port: 22\nsecurity: { nginx: { nginx_redirect_to_https: true } }" });
  expect((await server.plan()).changes).toMatchObject([{ option: "nginx_redirect_to_https", from: false, to: true }]);
  expect(server.calls()).toEqual([]);
});

test("a switch goes with its options in one call, and a password in no list of processes", async () => {
  const server = new YunoHostServer();
  server.write("secrets/relay", "a+b&c=d 100%");
  server.declare({
    settings: "smtp_relay_enabled: true\nsmtp_relay_host: mx.test\nsmtp_relay_password: { secret: relay }",
  });
  const applied = await server.apply();
  expect(applied.statuses).toEqual({ settings: "applied" });
  expect(JSON.stringify(applied)).not.toContain("a+b");
  expect(server.state.read("etc/yunohost/settings.yml").smtp_relay_password).toBe("a+b&c=d 100%");
  expect(server.calls()).toEqual([
    expect.stringMatching(/^hidden settings set email.smtp /),
    "tools regen-conf postfix",
  ]);
});

test("postfix stops relaying when the switch goes off, though YunoHost regenerates nothing", async () => {
  const server = new YunoHostServer();
  server.yunohost("settings set email.smtp --args=smtp_relay_enabled=1&smtp_relay_host=mx.test");
  await server.declare({ settings: "smtp_relay_enabled: false" }).apply();
  expect(server.read("etc/postfix/main.cf")).toBe("relayhost = \n");
});

test("a write that exits 0 and does nothing is a failure", async () => {
  const server = new YunoHostServer().declare({ settings: "nginx_redirect_to_https: false" });
  server.write("ignored", "settings set");
  expect(await server.apply()).toMatchObject({
    statuses: { settings: "rolled_back" },
    problems: [expect.stringContaining("no_effect")],
  });
});

test("a failed health check sets the old values again, hidden ones too", async () => {
  const server = new YunoHostServer({ config: "repo_panels = true" });
  server.write("repo/policy.yaml", 'defaults: { health: { command: ["false"], timeout: 1ms } }');
  server.declare({ settings: "smtp_relay_enabled: true\nsmtp_relay_host: mx.test" });
  expect((await server.apply()).statuses).toEqual({ settings: "rolled_back" });
  expect(server.state.read("etc/yunohost/settings.yml")).toEqual({});
});

test("the new SSH port is open before sshd moves, and the old one is closed after", async () => {
  const server = new YunoHostServer().declare({ settings: "ssh_port: 2222", firewall: "tcp: { 22: closed }" });
  expect((await server.apply()).statuses).toEqual({ settings: "applied", firewall: "applied" });
  expect(server.read("etc/ssh/sshd_config")).toContain("Port 2222");
  expect(server.state.read("open-ports")).toEqual(["25", "80", "443", "2222"]);
  expect(server.state.read("etc/yunohost/firewall.yml").tcp[2222].upnp).toBe(true);
});

test("sshd stays where it is if its new port cannot be opened", async () => {
  const server = new YunoHostServer().declare({ settings: "ssh_port: 2222", firewall: "tcp: { 22: closed }" });
  server.write("ignored", "firewall open");
  expect((await server.apply()).unsynced).toHaveLength(2);
  expect(server.read("etc/ssh/sshd_config")).toContain("Port 22\n");
  expect(server.state.read("etc/yunohost/firewall.yml").tcp[22].open).toBe(true);
});

test("sshd's own file is the truth, and one edited by hand takes no change", async () => {
  const server = new YunoHostServer().declare({ settings: "ssh_port: 22" });
  server.write("etc/ssh/sshd_config", "Port 2200\n");
  expect((await server.plan()).problems).toEqual([
    expect.stringMatching(/^error edited_by_hand .*regen-conf ssh --force/),
  ]);
});

test.each([
  [{ settings: "webadmin_allowlist_enabled: true" }, "an empty list"],
  [{ settings: "webadmin_allowlist_enabled: true\nwebadmin_allowlist: [home]" }, "no IP address"],
  [{ settings: "ssh_password_authentication: false" }, "no admin has an SSH key"],
  [{ settings: "security.ssh.ssh_port: 443" }, "another program"],
  [{ settings: "ssh_port: 70000" }, "from 1 to 65535"],
  [{ settings: "ssh_port: 2222", firewall: "tcp: { 2222: closed }" }, "closes tcp.2222"],
  [{ firewall: "tcp: { 22: closed }" }, "needed for SSH"],
  [{ firewall: "tcp: { 80: closed }" }, "needed for the webadmin"],
  [{ firewall: "tcp: { 400-500: closed }" }, "port 443"],
  [{ "groups/admins": "members: []" }, "cannot be empty"],
  [{ "groups/admins": "members: [bob]", "users/bob": "fullname: Bob" }, "known to have a password"],
])("%j is refused in a plan, as it would lock the admin out", async (files, why) => {
  const server = new YunoHostServer().declare(files);
  expect((await server.plan()).problems).toEqual([
    expect.stringMatching(new RegExp(`^error lock_out yunohost/.*:\\d+: .*${why}`)),
  ]);
});

test("passwords can go off once an admin has a key, and that admin then cannot leave", async () => {
  const server = new YunoHostServer().declare({ settings: "ssh_password_authentication: false" });
  server.write("home/ada/.ssh/authorized_keys", `# ${KEY}`);
  expect((await server.plan()).statuses).toEqual({ settings: "invalid" });
  server.write("home/ada/.ssh/authorized_keys", KEY);
  expect((await server.apply()).statuses).toEqual({ settings: "applied" });
  server.yunohost("user create bob --fullname=Bob --domain=main.test");
  server.declare({ "groups/admins": "members: [bob]" });
  expect((await server.plan()).problems).toEqual([expect.stringContaining("no admin with an SSH key")]);
});

test("a domain is added with its panel's values, and its CSS is read from the file that the portal serves", async () => {
  const server = new YunoHostServer().declare({ "domains/b.test": "mail_in: false\ncustom_css: |\n  a {}\n  b {}" });
  expect((await server.apply()).statuses).toEqual({ "domains/b.test": "applied" });
  expect(server.state.ldap.domains).toContain("b.test");
  server.write("usr/share/yunohost/portal/customassets/b.test.custom.css", "c {}");
  expect((await server.plan()).changes).toEqual([
    { option: "custom_css", from: "c {}", to: "a {}\nb {}", cause: "host" },
  ]);
});

test("a subdomain's portal is skipped, and a name that YunoHost would spell otherwise is refused", async () => {
  const server = new YunoHostServer().declare({ "domains/a.main.test": "portal_title: A", "domains/Bücher.test": "" });
  expect((await server.plan()).problems).toEqual([
    expect.stringMatching(/^error .*xn--bcher-kva.test/),
    expect.stringMatching(/^warning .*portal_title: .*has that of main.test/),
  ]);
});

test("ports are opened and closed with one reload, and those of others stay", async () => {
  const server = new YunoHostServer().declare({
    firewall: "tcp: { 8448: open, 25: closed, 81: closed }\nudp: { 6000-6010: open }",
  });
  await server.apply();
  expect(server.state.read("open-ports")).toEqual(["22", "80", "443", "8448"]);
  expect(server.calls().filter((call) => !call.endsWith("--no-reload"))).toEqual(["firewall reload"]);
  server.declare({ firewall: "udp: { 6005: closed }\ntcp: { ssh: open }" });
  expect((await server.plan()).problems.filter((problem) => problem.startsWith("error"))).toEqual([
    expect.stringContaining("is no port"),
    expect.stringContaining("while udp.6000-6010 is open"),
  ]);
});

test("a port whose entry was changed with no reload is in sync with neither value", async () => {
  for (const wanted of ["open", "closed"]) {
    const server = new YunoHostServer().declare({ firewall: `tcp: { 81: ${wanted} }` });
    server.yunohost("firewall open 81 Web --protocol=tcp --no-reload");
    expect((await server.apply()).changes).toMatchObject([{ from: "closed until the next reload", to: wanted }]);
    expect(server.state.read("open-ports").includes("81")).toBe(wanted === "open");
    expect((await server.plan()).changes).toEqual([]);
  }
});

test("a router that does not answer is told of, and the port is opened all the same", async () => {
  const server = new YunoHostServer().declare({ firewall: "tcp: { 81: open }" });
  server.state.edit("etc/yunohost/firewall.yml", (rules) => Object.assign(rules, { router_forwarding_upnp: true }));
  expect(await server.apply()).toMatchObject({ unsynced: [], messages: [expect.stringContaining("did not answer")] });
});

test("a value that YunoHost stores otherwise is rolled back, and is never in sync", async () => {
  const server = new YunoHostServer().declare({ "domains/main.test": "search_engine: https://bücher.test/" });
  const { statuses, problems } = await server.apply();
  expect(statuses).toEqual({ "domains/main.test": "rolled_back" });
  expect(problems).toEqual([expect.stringMatching(/^error read_back .*was stored as "https:..xn--/)]);
  expect((await server.plan()).unsynced).toEqual(["yunohost/domains/main.test"]);
});

test.each([
  ["postfix", "/etc/postfix/sasl_passwd", { settings: "smtp_relay_enabled: true\nsmtp_relay_password: plum-pear" }],
  ["nftables", "/etc/nftables.d/yunohost-firewall.conf", { firewall: "tcp: { 22: open, 25: open }" }],
])("a file of %s that is changed or removed by hand is warned of", async (category, file, files) => {
  const server = new YunoHostServer().declare(files);
  await server.apply();
  const text = server.read(file) ?? "made by YunoHost\n";
  server.write(file, text);
  server.state.edit("etc/yunohost/regenconf.yml", (sums) => {
    sums[category] = { conffiles: { [file]: createHash("md5").update(text).digest("hex") } };
  });
  expect((await server.plan()).problems).toEqual([]);
  for (const harm of [() => server.write(file, `${text}more\n`), () => rmSync(server.path(file))]) {
    harm();
    expect((await server.plan()).problems).toEqual([expect.stringMatching(`^warning edited_by_hand .*${file}`)]);
  }
});

test("sshd is not taken for another program when its file was edited by hand", async () => {
  const server = new YunoHostServer().declare({ settings: "ssh_port: 22" });
  server.write("etc/ssh/sshd_config", "Port 2223\n");
  server.write("proc/net/tcp", "   0: 00000000:0016 00000000:0000 0A 0\n");
  expect((await server.plan()).problems).toEqual([expect.stringMatching(/^error edited_by_hand/)]);
});
