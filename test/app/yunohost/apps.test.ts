import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { open } from "node:fs/promises";
import { expect, test } from "vitest";
import { manifest, YunoHostServer } from "../../support/yunohost/server.js";

const installs = (server) => server.calls().filter((call) => call.includes("app install"));

test("an app is installed once, after what it needs and before its own options and its domain's default", async () => {
  const server = new YunoHostServer().declare({
    "apps/vault": `
install: { source: vault, answers: { admin: zoe, password: { secret: vault } } }
url: z.test/v/
permissions: { main: { label: Our vault, allowed: [team, ada], show_tile: false }, back_office: { allowed: [] } }`,
    "domains/z.test": "default_app: vault",
    "users/zoe": "fullname: Zoe",
    "groups/team": "members: [zoe]",
  });
  server.desire("vault", "title: Ours\n");
  server.write("secrets/vault", "p&ss w+rd=1");
  expect((await server.plan()).problems.filter((problem) => problem.startsWith("error"))).toEqual([]);
  const steps = [];
  expect(await server.apply({ onStep: (_, step) => steps.push(step) })).toMatchObject({
    unsynced: [],
    problems: [],
  });
  expect(steps).toContain("installing: Building the app with <secret>...");
  // It was never open to visitors.
  expect(server.state.read("installed/vault")).toMatchObject({ password: "p&ss w+rd=1", init_main_permission: "team" });
  expect(server.state.read("etc/yunohost/domains/z.test.yml")).toEqual({ default_app: "vault" });
  expect(server.read("etc/yunohost/apps/vault/settings.yml")).toMatch(/title"?: "?Ours/);
  expect(await server.apply()).toMatchObject({ changes: [], problems: [] });
  expect(installs(server)).toEqual([expect.stringMatching(/^hidden app install vault (?!.*--force)/)]);
});

test("a second instance comes after the first, and is refused without it", async () => {
  const server = new YunoHostServer().declare({ "apps/blog__2": "install.source: blog\nurl: main.test/two" });
  expect((await server.apply()).problems).toEqual([expect.stringContaining("would give this app the id blog")]);
  await server.declare({ "apps/blog": "install.source: blog" }).apply();
  expect(server.state.read("etc/yunohost/apps/blog__2/settings.yml").path).toBe("/two");
});

test("an app that someone installs while we wait for the lock is not installed again", async () => {
  const server = new YunoHostServer().declare({ "apps/blog": "install.source: blog\nurl: main.test/b" });
  const onProgress = (_, doing) => doing === "writing" && server.yunohost("app install blog");
  expect((await server.apply({ onProgress })).unsynced).toEqual([]);
  expect(server.state.apps).toEqual(["blog"]);
});

test("an install that has outlived its apply is not started again", async () => {
  const server = new YunoHostServer().declare({ "apps/blog": "install.source: blog" });
  execFileSync("mkfifo", [server.path("fetching")]);
  const first = server.apply();
  const pipe = await open(server.path("fetching"), "w");
  // What a kill would leave: a lock that no one holds.
  for (const file of ["fetching", "var/run/moulinette_yunohost.lock"]) rmSync(server.path(file));
  server.places.PANELSYNC_STATE_DIR = server.path("other-state");
  expect((await server.apply()).problems.join()).toContain("an earlier install of blog still runs");
  await pipe.close();
  await first;
  expect(server.state.apps).toEqual(["blog"]);
});

test("an install holds YunoHost's lock in its own name, so that the lock outlives its apply", async () => {
  const server = new YunoHostServer().declare({ "apps/blog": "install.source: blog" });
  const lock = "var/run/moulinette_yunohost.lock";
  execFileSync("mkfifo", [server.path("fetching")]);
  const applying = server.apply();
  const pipe = await open(server.path("fetching"), "w");
  const [first, second] = server.read(lock).split("\n");
  const command = readFileSync(`/proc/${first}/cmdline`, "utf8");
  await pipe.close();
  expect([command, second]).toEqual([expect.stringContaining("app install blog"), String(process.pid)]);
  expect([(await applying).unsynced, server.read(lock)]).toEqual([[], undefined]);
});

test("a failed install is known as rolled back until git changes", async () => {
  const server = new YunoHostServer().declare({
    "apps/blog": "install: { source: blog, answers: { language: fail } }",
  });
  const choose = ({ changes, wasRolledBack }) => (wasRolledBack ? [] : changes);
  expect((await server.apply({ choose })).problems.join()).toContain("inside the app installation script");
  await server.apply({ choose });
  expect(installs(server)).toHaveLength(1);
  server.declare({ "apps/blog": "install: { source: blog, answers: { language: fr } }" });
  expect((await server.apply({ choose })).statuses).toEqual({ "apps/blog": "applied" });
});

test("a failed install is forgotten once someone has installed the app by hand", async () => {
  const server = new YunoHostServer().declare({
    "apps/blog": "install: { source: blog, answers: { language: fail } }\npermissions.main.allowed: [ada]",
  });
  await server.apply();
  server.yunohost("app install blog");
  const choose = ({ changes, wasRolledBack }) => (wasRolledBack ? [] : changes);
  expect((await server.apply({ choose })).statuses).toEqual({ "apps/blog": "applied" });
});

test("what someone changes after an install, or removes, is drift", async () => {
  const server = new YunoHostServer().declare({ "apps/blog": "install.source: blog\npermissions.main.label: News" });
  await server.apply();
  server.yunohost("user permission update blog.main --label=Olds");
  expect((await server.plan()).changes).toMatchObject([{ from: "Olds", cause: "host" }]);
  rmSync(server.path("etc/yunohost/apps/blog"), { recursive: true });
  expect((await server.plan()).changes[0]).toMatchObject({ option: "exists", cause: "host" });
});

test("a part that came before what it needs runs no command, and is not held back afterwards", async () => {
  const server = new YunoHostServer().declare({ "apps/blog": "permissions.main.allowed: [team]", "groups/team": "" });
  server.yunohost("app install blog");
  const early = await server.apply({ apps: ["yunohost/apps/blog"] });
  expect([early.statuses, server.calls()]).toEqual([{ "apps/blog": "failed" }, []]);
  expect(early.problems.join()).toContain("apply yunohost/groups/team first");
  const choose = ({ changes, wasRolledBack }) => (wasRolledBack ? [] : changes);
  expect((await server.apply({ choose })).unsynced).toEqual([]);
});

test("on YunoHost 11.2 a portal's logo is skipped like any other value", async () => {
  const server = new YunoHostServer({ version: "11.2" }).declare({
    "domains/main.test": "portal_logo: { file: logo }",
  });
  server.state.write("repo/logo", Buffer.from([0x89, 0x50, 0xff, 0xc3]));
  expect((await server.plan()).problems).toEqual([expect.stringMatching(/^warning .*needs YunoHost 12$/)]);
});

test.each(["11.2", "12.1"])("an install on %s that was cut off is not in sync or started again", async (version) => {
  const server = new YunoHostServer({ version }).declare({
    "apps/blog": "install: { source: blog, answers: { language: crash } }",
  });
  await server.apply();
  const again = await server.apply();
  expect(again.statuses).toEqual({ "apps/blog": "failed" });
  expect(again.problems.join()).toContain("yunohost app remove blog");
  expect(installs(server)).toHaveLength(1);
});

test("a folder needs repo_panels, and may lie in the repo", async () => {
  for (const allowed of [false, true]) {
    const server = new YunoHostServer({ config: `repo_panels = ${allowed}` }).declare({
      "apps/own": "install.source: packages/own",
    });
    server.write("repo/packages/own/manifest.json", JSON.stringify(manifest("own")));
    const { problems } = await server.apply();
    expect(problems).toEqual(allowed ? [] : [expect.stringContaining("repo_panels = true")]);
    expect(server.state.apps).toEqual(allowed ? ["own"] : []);
  }
});

test.each([
  ["blog", "install.source: blgo", 'did you mean "blog"'],
  ["diary", "install.source: blog", "name this file blog.yaml"],
  ["diary", "install.source: https://forge.test/a/blog_ynh", "name this file blog.yaml"],
  ["blog", "install.source: git@forge.test:a/blog_ynh", "must be a URL"],
  ["blog", "install: { source: blog, answers: { langage: fr } }", 'did you mean "install.answers.language"'],
  ["blog", "install: { source: blog, answers: { language: de } }", "must be one of"],
  ["blog", "install: { source: blog, answers: { admin: bob } }", 'no user "bob"'],
  ["blog", "install: { source: blog, answers: { path: /b } }\nurl: main.test/c", "already given by url"],
  ["blog", "install.source: blog\nurl: https://main.test", "with no https://"],
  ["blog", "install.source: blog\npermissions.mian.allowed: [ada]", "unknown option"],
  ["vault", "install.source: vault", "password: is needed"],
  ["sftp", "permissions.main.allowed: [all_users]", "does not give sftp"],
])("%s with %j is an error before any command", async (app, yaml, why) => {
  const server = new YunoHostServer({ config: "repo_panels = true" }).declare({ [`apps/${app}`]: yaml });
  expect((await server.apply()).problems).toEqual([expect.stringMatching(new RegExp(`^error .*${why}`))]);
  expect(server.calls()).toEqual([]);
});

test("an installed app's source and answers are no drift, and a list of groups has no order", async () => {
  const server = new YunoHostServer();
  server.yunohost("app install blog");
  server.declare({
    "apps/blog":
      "install: { source: /gone, answers: { language: de, old: x } }\nurl: main.test/blog/\npermissions.main.allowed: [visitors, all_users]",
  });
  expect(await server.plan()).toMatchObject({ changes: [], problems: [] });
});

test("what YunoHost would refuse or drop for a permission is refused in a plan", async () => {
  const server = new YunoHostServer().declare({
    "apps/blog": "permissions.back_office: { allowed: [visitors], show_tile: true }",
  });
  server.yunohost("app install blog");
  expect((await server.plan()).problems).toEqual([
    expect.stringContaining("protects"),
    expect.stringContaining("no address"),
  ]);
});

test("an app takes an address once git has moved the app that is there", async () => {
  const server = new YunoHostServer().declare({ "apps/blog": "url: main.test/vault" });
  for (const app of ["blog", "vault"]) server.yunohost(`app install ${app}`);
  expect((await server.plan()).problems).toEqual([expect.stringContaining("vault is there")]);
  expect((await server.declare({ "apps/vault": "url: main.test/safe" }).apply()).unsynced).toEqual([]);
  expect(server.calls().map((call) => call.split(" ")[2])).toEqual(["vault", "blog"]);
});

test("a package's option may name a user that the same apply creates", async () => {
  const server = new YunoHostServer().declare({ "users/zoe": "fullname: Zoe" });
  server.yunohost("app install blog");
  server.write("etc/yunohost/apps/blog/config_panel.toml", 'version = "1.0"\n[main.main.admin]\ntype = "user"\n');
  server.desire("blog", "admin: zoe\n");
  expect((await server.plan()).problems).toEqual([]);
  expect(server.calls()).toEqual([]);
  expect((await server.apply()).unsynced).toEqual([]);
});

test.each(["11.2", "12.0"])("on YunoHost %s what is missing is named, and the rest works", async (version) => {
  const server = new YunoHostServer({ version }).declare({
    settings: "enable_blocklists: false\nssh_port: 2222",
    "domains/main.test": "portal_title: Home\nmail_out: false",
    firewall: "tcp: { 8448: open, 25: closed }\nudp: { 1900: open }",
    "apps/blog": "install.source: blog\npermissions.main: { label: News, allowed: [ada], show_tile: false }",
    "apps/sftp": "permissions.main.allowed: [admins]",
  });
  const steps = [];
  const { unsynced, problems } = await server.apply({ onStep: (_, step) => steps.push(step) });
  expect(unsynced).toEqual([]);
  expect(steps).toContain("installing: Building the app...");
  expect(problems).toEqual([
    ...(version === "11.2" ? [expect.stringMatching(/^warning .*portal_title: .*needs YunoHost 12$/)] : []),
    expect.stringMatching(/^warning .*udp.1900: .*along with UPnP$/),
    expect.stringMatching(/^warning .*enable_blocklists: .*needs YunoHost 12.1$/),
  ]);
  expect(server.state.ldap.permissions["blog.main"]).toMatchObject({
    label: "News",
    allowed: ["ada"],
    show_tile: false,
  });
  expect(server.state.read("open-ports")).toEqual(["22", "80", "443", "2222", "8448"]);
  expect(server.state.read("etc/yunohost/firewall.yml").uPnP.TCP).not.toContain("8448");
});

test("an app is not installed with the name of a user", async () => {
  const server = new YunoHostServer().declare({ "apps/blog": "install.source: blog", "users/blog": "fullname: B" });
  expect((await server.plan()).problems).toEqual([expect.stringContaining("a user is called blog")]);
});

test("an installed app's manifest has the size limit of a document", async () => {
  const server = new YunoHostServer().declare({ "apps/blog": "install.source: blog" });
  server.yunohost("app install blog");
  rmSync(server.path("etc/yunohost/apps/blog/manifest.toml"), { force: true });
  server.write("etc/yunohost/apps/blog/manifest.json", `{}${" ".repeat(2 ** 20)}`);
  expect((await server.plan()).problems).toEqual([expect.stringMatching(/^error limit .*manifest.json: .* 1 MiB$/)]);
});
