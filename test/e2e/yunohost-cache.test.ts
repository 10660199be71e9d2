import { execFileSync, spawn } from "node:child_process";
import { readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { relative } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Inputs } from "../../src/app/yunohost/server/inputs.js";
import { init } from "../../src/commands/init.js";
import { attempt, refuse } from "../../src/problems/refusal.js";
import { cachedReport } from "../../src/reconcile/plan/cache.js";
import { Run } from "../../src/reconcile/run.js";
import { readCache } from "../../src/state/cache.js";
import { searchToKeep } from "../../src/system/ldap.js";
import { start } from "../daemon/fixture.js";
import { until } from "../support/server.js";
import { YunoHostServer } from "../support/yunohost/server.js";

const EVERY_PART = {
  settings: "ssh_port: 22\nsmtp_relay_enabled: true\nsmtp_relay_password: { secret: relay }\npasswordless_sudo: false",
  firewall: "tcp: { 22: open, 8448: closed }",
  "domains/main.test": "mail_out: true\ncustom_css: ''",
  "domains/b.other.test": "portal_title: YunoHost",
  "users/ada": "quota: '0'",
  "groups/admins": "members: [ada]\naliases: []",
  "apps/mail": "permissions: { main: { allowed: [all_users] } }",
  "apps/blog": "install: { source: blog }\nurl: main.test/blog\npermissions: { main: { allowed: [admins] } }",
};

/** The apps that a plan would not take from the cache. */
async function uncached(server) {
  const run = await Run.start(server.host);
  const cache = readCache(run.store);
  return [...run.repo.apps.keys()].filter((app) => !cachedReport(run, app, cache.apps.get(app)));
}

async function fullPlan(server) {
  const [cache, aside] = [server.path("state/cache.json"), server.path("aside")];
  renameSync(cache, aside);
  return (await server.plan().finally(() => renameSync(aside, cache))).report;
}

async function applied(files = EVERY_PART, options = {}) {
  const server = new YunoHostServer(options).declare(files);
  server.write("secrets/relay", "relay-secret");
  expect((await server.apply()).unsynced).toEqual([]);
  expect(await uncached(server)).toEqual([]);
  return server;
}

test.each(["12.1", "11.2"])("on %s the cache changes no plan, whichever file is damaged or gone", async (version) => {
  const server = await applied(EVERY_PART, { version });
  expect(server.read("state/cache.json")).not.toContain("relay-secret");
  const unharmed = JSON.stringify(await fullPlan(server));
  const files = ["etc", "usr/share", "var", "repo/yunohost", "secrets", "state/apps"]
    .flatMap((folder) => readdirSync(server.path(folder), { recursive: true, withFileTypes: true }))
    .flatMap((entry) => (entry.isFile() ? relative(server.root, `${entry.parentPath}/${entry.name}`) : []));
  let noticed = 0;
  for (const file of files) {
    const before = readFileSync(server.path(file));
    for (const harm of [() => server.write(file, "[: ]]\n"), () => rmSync(server.path(file))]) {
      harm();
      const full = await fullPlan(server);
      expect((await server.plan()).report, file).toEqual(full);
      if (JSON.stringify(full) !== unharmed) noticed++;
    }
    server.write(file, before);
  }
  expect(noticed).toBeGreaterThan(files.length);
  expect(await uncached(server)).toEqual([]);
});

test("a change with yunohost is drift in each part, though all were cached", async () => {
  const server = await applied();
  for (const [line, part] of [
    ["user update ada --mailbox-quota=1G", "users/ada"],
    ["user group add-mailalias admins boss@main.test", "groups/admins"],
    ["settings set security.password --args=passwordless_sudo=1", "settings"],
    ["firewall open 8448 Matrix --protocol=tcp", "firewall"],
    ["domain config set main.test feature.mail --args=mail_out=0", "domains/main.test"],
    ["user permission add blog.main visitors", "apps/blog"],
    ["user permission remove mail.main all_users", "apps/mail"],
  ]) {
    server.yunohost(line);
    expect((await server.plan()).unsynced, line).toEqual([`yunohost/${part}`]);
    await server.apply();
    expect(await uncached(server), line).toEqual([]);
  }
});

test("a part is planned again when git gains its parent domain, and the others are not", async () => {
  const server = await applied();
  server.declare({ "domains/other.test": "" });
  expect(await uncached(server)).toEqual(["yunohost/domains/b.other.test", "yunohost/domains/other.test"]);
  expect((await server.plan()).problems).toEqual([expect.stringContaining("has that of other.test")]);
});

test("a word that leaves manage ends the cache", async () => {
  const server = await applied({ settings: "passwordless_sudo: false" });
  server.configure('[yunohost]\nmanage = ["settings"]');
  expect((await server.plan()).problems).toEqual([expect.stringContaining('add "admins" to manage')]);
});

test("with LDAP down, nothing that rests on it comes from the cache", async () => {
  const server = await applied({ "users/ada": "quota: '0'", firewall: "tcp: { 22: open }" });
  // It leaves its file behind when it is killed.
  const slapd = spawn("sleep", ["600"]);
  server.write("run/slapd/slapd.pid", `${slapd.pid}\n`);
  await server.apply().finally(() => slapd.kill());
  await until(() => slapd.signalCode);
  server.write("usr/bin/ldapsearch", "#!/bin/sh\nexit 255\n");
  expect((await server.plan()).statuses).toEqual({ firewall: "in_sync", "users/ada": "failed" });
});

test("init fills the cache", async () => {
  const server = new YunoHostServer();
  server.yunohost("app install blog");
  await init(server.host);
  expect(await uncached(server)).toEqual([]);
});

test("the daemon keeps the cache filled, and leaves it alone at a quiet check", async () => {
  const server = new YunoHostServer().declare({ "users/ada": "quota: '0'", "groups/admins": "members: [ada]" });
  const daemon = await start(server);
  const isFilled = async () => (await uncached(server)).length === 0;
  await vi.waitUntil(isFilled, 30_000);
  server.yunohost("user update ada --mailbox-quota=1G");
  await daemon.logged(/users\/ada: reverted/);
  await daemon.sync();
  await vi.waitUntil(isFilled, 30_000);
  const { ctimeMs } = statSync(server.path("state/cache.json"));
  await daemon.sync();
  await daemon.stop();
  expect(statSync(server.path("state/cache.json")).ctimeMs).toBe(ctimeMs);
});

test.each(["plan", "apply"])("%s reads LDAP again after it has waited for YunoHost", async (command) => {
  const server = await applied({ "users/ada": "quota: '0'" });
  // An orphan, as a holder that descends from us is no stranger.
  const stranger = execFileSync("sh", ["-c", "sleep 600 >/dev/null 2>&1 & echo $!"]);
  onTestFinished(() => void process.kill(Number(stranger)));
  server.write("var/run/moulinette_yunohost.lock", stranger);
  let isWaiting = false;
  const result = server[command]({ onProgress: (_app, doing) => (isWaiting ||= doing?.startsWith("waiting")) });
  await until(() => isWaiting);
  rmSync(server.path("var/run/moulinette_yunohost.lock"));
  server.yunohost("user update ada --mailbox-quota=1G");
  expect((await result).changes).toMatchObject([{ option: "quota", from: "1G" }]);
});

test("a plan searches LDAP unless the same slapd serves the same database", async () => {
  const server = await applied({ "users/ada": "quota: '0'" });
  const search = server.read("usr/bin/ldapsearch");
  server.write("usr/bin/ldapsearch", search.replace("exec", `echo >> "${server.path("searches")}"; exec`));
  const searches = async () => {
    server.write("searches", "");
    await server.plan();
    return server.read("searches").length;
  };
  expect(await searches()).toBe(0);
  for (const change of [
    () => server.yunohost("user create bob --fullname=Bob --domain=main.test"),
    () => server.write("run/slapd/slapd.pid", `${process.ppid}\n`),
    () => server.write("state/cache.json", server.read("state/cache.json").replace("cn: Ada", "cn: Eve")),
  ]) {
    change();
    expect(await searches()).toBe(1);
    await server.apply();
    expect(await searches()).toBe(0);
  }
});

test("an answer is not kept if LDAP has changed while it was given", async () => {
  const server = new YunoHostServer();
  const database = server.path("var/lib/ldap/data.mdb");
  expect(searchToKeep(server.root, undefined).answer).toContain("uid=ada");
  server.write("usr/bin/ldapsearch", `#!/bin/sh\necho >> "${database}"; cat "${database}"\n`);
  expect(searchToKeep(server.root, undefined)).toBeUndefined();
});

test("an app that is not installed is never cached, as its package is not among the inputs", async () => {
  const server = new YunoHostServer().declare({ "apps/blog": "exists: false\ninstall: { source: '' }" });
  expect((await server.apply()).statuses).toEqual({ "apps/blog": "in_sync" });
  expect(await uncached(server)).toEqual(["yunohost/apps/blog"]);
});

test.each([
  ["found the same", () => Buffer.from("a"), true],
  ["found something else", () => Buffer.from("b"), false],
  ["failed", () => refuse("io", "no"), false],
])("inputs whose second read %s", (_what, read, areSure) => {
  const [inner, outer] = [new Inputs(), new Inputs()];
  inner.note("file", () => Buffer.from("a"));
  attempt(() => inner.note("file", read));
  outer.include(inner);
  expect(outer.contents !== undefined).toBe(areSure);
});
