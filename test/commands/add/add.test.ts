import { generateIdentity } from "age-encryption";
import { expect, test } from "vitest";
import { add } from "../../../src/commands/add/add.js";
import { init } from "../../../src/commands/init.js";
import { saveSet } from "../../../src/commands/set.js";
import { validate } from "../../../src/commands/validate.js";
import { apply } from "../../../src/reconcile/apply/apply.js";
import { plan } from "../../../src/reconcile/plan/plan.js";
import { codes, hostOf, statuses } from "../../support/engine.js";
import { BLOG, Server } from "../../support/server.js";

const FILES = {
  "wiki.yml": "# Shown on every page\ntitle: Shed\nworkers: 2\nmode: '007'\nmail:\n  password: Tulip-Gravel-42\n",
  "wiki.json": '{ "title": "Shed", "workers": 2, "tags": ["a", "b"], "mail": { "password": "Tulip-Gravel-42" } }\n',
  "wiki.toml": 'title = "Shed"\nworkers = 2\nratio = 1.10\n[mail]\npassword = "Tulip-Gravel-42"\n',
  "wiki.ini": "[site]\ntitle = Shed\nworkers = 2\nopen = Off\nempty =\n[mail]\npassword = Tulip-Gravel-42\n",
  ".env": "title=Shed\nworkers=2\nDATABASE_URL=postgres://wiki:Tulip-Gravel-42@localhost/wiki\n",
  "wiki.php": "<?php\n$title = 'Shed';\n$workers = 2;\n$db_password = 'Tulip-Gravel-42';\n",
  "wiki.conf": "title Shed\nworkers 2\nrequirepass Tulip-Gravel-42\n",
};

function serverWith(apps = {}, config = "") {
  const server = new Server(apps, { config: `repo_panels = true\n${config}` });
  for (const [name, text] of Object.entries(FILES)) server.write(`etc/${name}`, text);
  server.write("etc/wiki.db", "title Shed\n\0\0");
  server.commit();
  const run = (name, options = {}) =>
    add(hostOf(server), { app: "wiki", file: server.path("etc", name), commit: true, ...options });
  return { server, run };
}

test.each(Object.keys(FILES))("%s becomes an app that is in sync, and takes a new value", async (name) => {
  const { server, run } = serverWith();
  const report = await run(name, { services: ["wiki"] });
  expect(codes({ apps: [], ...report })).toEqual(["secret_left_out"]);
  expect(JSON.stringify(report) + server.git("log", "--patch")).not.toContain("Tulip");
  const planned = await plan(hostOf(server));
  expect([statuses(planned), codes(planned)]).toEqual([{ wiki: "in_sync" }, []]);
  expect((await validate(hostOf(server))).problems).toEqual([]);

  await saveSet(hostOf(server), { app: "wiki", answers: new Map([["workers", "4"]]) });
  await apply(hostOf(server));
  expect([server.read(`etc/${name}`), server.reloads()]).toEqual([FILES[name].replace("2", "4"), ["wiki"]]);
});

test("with an age key, a secret is managed too", async () => {
  const { server, run } = serverWith({}, '[secrets]\nage_key = "age.key"');
  server.write("age.key", await generateIdentity());
  await run("wiki.yml");
  server.write("etc/wiki.yml", FILES["wiki.yml"].replace("Tulip", "Other"));
  await apply(hostOf(server));
  expect(server.read("etc/wiki.yml")).toBe(FILES["wiki.yml"]);
  expect(server.git("log", "--patch")).not.toContain("Tulip");
});

test("an app that was added for one host is nothing to the init of another, which allows no panels", async () => {
  const { server, run } = serverWith();
  await run("wiki.yml", { toHost: true });
  server.configure("");
  expect(await init(hostOf(server, { host: "beta" }))).toMatchObject({ apps: [], problems: [] });
});

test("more keys and more files are added to an app, and what was declared stays", async () => {
  const { server, run } = serverWith({ blog: BLOG });
  server.desire("blog", "theme: dark # soon\n");
  server.commit();
  const ids = async (...args) => (await run(...args)).options.map(({ id }) => id);
  expect(await ids("wiki.yml", { app: "blog", keys: ["workers"] })).toEqual(["workers"]);
  expect(await ids("wiki.yml", { app: "blog", keys: ["workers"] })).toEqual([]);
  expect(await ids("wiki.ini", { app: "blog", keys: ["workers"] })).toEqual(["site_workers"]);
  expect(server.read("repo/apps/blog.yaml")).toMatch(/^theme: dark # soon\n.*\nworkers: 2\n.*\nsite_workers: 2\n$/s);
  expect((await plan(hostOf(server))).apps[0].changes).toMatchObject([{ option: "theme" }]);
});

test.each([
  ["wiki.db", {}, "is not a text file"],
  ["nowhere.yml", {}, "does not exist"],
  ["wiki.yml", { keys: ["worker"] }, 'did you mean "workers"'],
  ["wiki.yml", { app: "../wiki" }, "cannot be an app's id"],
  ["wiki.yml", { services: ["--now"] }, "cannot be the name of a service"],
  ["wiki.yml", { services: ["@wiki"] }, "cannot be the name of a service"],
])("a mistake writes nothing: %s %o", async (name, options, words) => {
  const { server, run } = serverWith();
  await expect(run(name, options)).rejects.toThrow(words);
  expect([server.git("status", "--short"), server.git("ls-files")]).toEqual(["", ""]);
});

test("the host must allow panels, which a flag does, but not in a dry run", async () => {
  const { server } = serverWith();
  server.configure("");
  const words = ["add", "wiki", "etc/wiki.yml"];
  expect(await server.run(...words)).toMatchObject({ status: 1, stderr: expect.stringContaining("repo_panels") });
  expect((await server.run(...words, "--allow-repo-panels", "--dry-run")).stdout).toMatch(/workers +number/);
  expect(server.read("config.toml") + server.git("status", "--short")).not.toMatch(/panels\b/);
  expect((await server.run(...words, "--allow-repo-panels")).status).toBe(0);
  expect(statuses(await plan(hostOf(server)))).toEqual({ wiki: "in_sync" });
});

test("a second add of a file changes nothing, and refuses a flag that it would ignore", async () => {
  const { server, run } = serverWith();
  server.write("etc/peers.ini", "[own]\nport = 1\n[peer]\nip = a\n[peer]\nip = b\n");
  await run("peers.ini", { services: ["wiki"] });
  expect(await run("peers.ini", { services: ["wiki"] })).toMatchObject({ options: [], files: [] });
  await expect(run("peers.ini", { secrets: ["port"] })).rejects.toThrow("redact = true");
  await expect(run("peers.ini", { services: ["other"] })).rejects.toThrow('add "other" to its services');
});

test("a file's name is no id of an app", async () => {
  await expect(serverWith().run("wiki.yml", { app: "wiki.yml" })).rejects.toThrow("cannot be an app's id");
});

test("a word that stands alone is a switch, which goes off and on again", async () => {
  const { server, run } = serverWith();
  server.write("etc/dnsmasq.conf", "bogus-priv\nport=53\n");
  await run("dnsmasq.conf");
  for (const isOn of [false, true]) {
    server.desire("wiki", `bogus_priv: ${isOn}\n`);
    expect(statuses(await apply(hostOf(server)))).toEqual({ wiki: "applied" });
    expect(/^bogus-priv$/m.test(server.read("etc/dnsmasq.conf"))).toBe(isOn);
  }
});

test("lines that add up are one list, whose items may hold commas", async () => {
  const { server, run } = serverWith();
  server.write("etc/dnsmasq.conf", "dhcp-option=3,192.0.2.1\ndhcp-option=6,192.0.2.2\n");
  expect(await run("dnsmasq.conf")).toMatchObject({ options: [{ type: "tags" }], problems: [] });
  expect(statuses(await plan(hostOf(server)))).toEqual({ wiki: "in_sync" });
  server.desire("wiki", 'dhcp_option: ["6,192.0.2.9"]\n');
  await apply(hostOf(server));
  expect(server.read("etc/dnsmasq.conf").match(/^dhcp.*/gm)).toEqual(["dhcp-option=6,192.0.2.9"]);
});
