import { mkdirSync, renameSync, rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { generateIdentity, identityToRecipient } from "age-encryption";
import { expect, onTestFinished, test, vi } from "vitest";
import { apply, Host, loadConfig, plan, suspend } from "../../src/index.js";
import { cachedReport } from "../../src/reconcile/plan/cache.js";
import { Run } from "../../src/reconcile/run.js";
import { encrypt } from "../../src/repo/age.js";
import { readCache } from "../../src/state/cache.js";
import { BLOG, Server } from "../support/server.js";

const CONFIG = "www/blog/config.yml";

/** Applies once. `still` then gives the report that a plan would take from the cache. */
async function applied({ app = BLOG, files = {}, desired = "theme: dark\n" } = {}) {
  const server = new Server(
    { blog: app },
    { config: 'repo_panels = true\nhost = "alpha"\n[secrets]\ndir = "secrets"\nage_key = "age.key"' },
  );
  server.desire("blog", desired);
  for (const [name, content] of Object.entries(files)) server.write(name, content);
  const [dir, appsDir, stateDir, config] = ["repo", "apps", "state", "config.toml"].map((name) => server.path(name));
  const host = new Host(loadConfig({ dir, appsDir, stateDir, config }, {}));
  expect((await apply(host)).apps[0].status).toMatch(/applied|in_sync/);
  utimesSync(server.path(CONFIG), 1000, 1000);
  const still = async () => {
    const run = await Run.start(host);
    return cachedReport(run, "blog", readCache(run.store).apps.get("blog"));
  };
  return { server, host, still };
}

const edited = (server) => server.read(CONFIG).replace("dark", "pink");

test("an app that is cached gets the report of a full plan, and another apply writes nothing", async () => {
  const { server, host, still } = await applied();
  const [report, { ino }] = [await still(), statSync(server.path("state/cache.json"))];
  await apply(host);
  expect(statSync(server.path("state/cache.json")).ino).toBe(ino);
  rmSync(server.path("state/cache.json"));
  expect((await plan(host)).apps).toEqual([report]);
});

test.each(
  Object.entries({
    "an edit that keeps the size and the modification time"(server) {
      server.write(CONFIG, edited(server));
      utimesSync(server.path(CONFIG), 1000, 1000);
    },
    "a file replaced by rename"(server) {
      server.write("new", edited(server));
      renameSync(server.path("new"), server.path(CONFIG));
    },
    async "an apply of another desired state"(server) {
      server.write("draft/apps/blog.yaml", "title: My blog\n");
      const cache = server.read("state/cache.json");
      await server.run("apply", "--dir", server.path("draft"));
      server.write("state/cache.json", cache);
    },
    "a link to a file with the same bytes"(server) {
      renameSync(server.path(CONFIG), server.path("other"));
      symlinkSync(server.path("other"), server.path(CONFIG));
    },
    "an upgrade of panelsync"() {
      vi.stubGlobal("BUILD", "newer");
      onTestFinished(() => vi.unstubAllGlobals());
    },
    "a removed file": (server) => rmSync(server.path(CONFIG)),
    "new settings": (server) => server.write("apps/blog/settings.yml", "id: blog\ninstall_dir: /srv/other\n"),
    "a new panel": (server) => server.write("apps/blog/config_panel.toml", "[main.main.theme]\n"),
    "a new script": (server) => server.write("apps/blog/scripts/config", "get__theme() { :; }\nynh_app_config_run $1"),
    "a new desired value": (server) => server.desire("blog", "theme: pink\n"),
    "a new override": (server) => server.write("repo/hosts/alpha/blog.yaml", "theme: white\n"),
    "a second file for the app": (server) => server.write("repo/apps/blog.yml", ""),
    "a panel in the repo": (server) => server.write("repo/panels/blog/config_panel.toml", "[main.main.theme]\n"),
    "a lost record": (server) => rmSync(server.path("state/apps"), { recursive: true }),
    "unfinished work": (server) => server.write("state/journal/blog.jsonl", '{"format":1,"note":"units"}\n'),
    "a suspension": (_server, host) => suspend(host, "blog", "moving"),
  }),
)("the cache ends with %s", async (_what, change) => {
  const { server, host, still } = await applied();
  expect(await still()).toBeDefined();
  await change(server, host);
  expect(await still()).toBeUndefined();
});

const withOption = (toml) => ({ ...BLOG, panel: `${BLOG.panel}\n[more.more]\n${toml}` });

const [KEY, OTHER_KEY] = [await generateIdentity(), await generateIdentity()];
const AGE = JSON.stringify(await encrypt("plum", [await identityToRecipient(KEY)]));

test.each([
  ["a secret", "title: { secret: word }", "secrets/word", "plum", "pear"],
  ["an age value", `title: { age: ${AGE} }`, "age.key", KEY, OTHER_KEY],
  ["a reference to a file", "title: { file: word }", "repo/word", "plum", "pear"],
  ["an override of a common value", "theme: dark", "repo/hosts/alpha/blog.yaml", "theme: white", "theme: pink"],
])("an app with %s is cached until that changes or goes", async (_what, desired, file, before, after) => {
  const { server, still } = await applied({ desired, files: { [file]: before } });
  expect(await still()).toBeDefined();
  expect(server.read("state/cache.json")).not.toMatch(/plum|AGE/);
  server.write(file, after);
  expect(await still()).toBeUndefined();
  server.write(file, before);
  expect(await still()).toBeDefined();
  rmSync(server.path(file));
  expect(await still()).toBeUndefined();
});

test("a damaged key is not reported by a plan that would not need it", async () => {
  const { server, host } = await applied();
  server.write("state/key.json", "junk\n");
  expect((await plan(host)).problems).toEqual([]);
});

test("a cached plan repeats the warnings of a full one, also with --diff", async () => {
  const { server, host, still } = await applied({
    app: withOption('word = { visible = "false" }'),
    desired: "word: a",
  });
  expect((await still()).problems).toMatchObject([{ code: "hidden", line: 1 }]);
  const cached = await plan(host, { diff: true });
  rmSync(server.path("state/cache.json"));
  expect(cached).toStrictEqual(await plan(host, { diff: true }));
});

test.each(
  Object.entries({
    "a getter": { app: { ...BLOG, script: "get__title() { echo word; }" } },
    "a panel in the repo": { files: { "repo/panels/blog/config_panel.toml": "[main.main.word]\n" } },
    "a warning of a bound file": { app: { ...BLOG, files: { "config.yml": "theme: dark\ntheme: dark\n" } } },
    "a write-only value": { app: withOption('word = { bind = "null" }'), desired: "word: a\n" },
    "an option that cannot be read": { app: withOption('word = { bind = ":__INSTALL_DIR__/none.yml" }') },
    "a new value that moves a bind": {
      app: { ...withOption('part = {}\ntext = { bind = "__INSTALL_DIR__/__PART__" }'), settings: { part: "a" } },
      desired: "part: b\n",
    },
  }),
)("nothing is cached with %s", async (_what, setUp) => {
  expect(await (await applied(setUp)).still()).toBeUndefined();
});

test.each(
  Object.entries({
    "is cut short": (server, file) => server.write(file, server.read(file).slice(0, 40)),
    "has lost a file": (server, file) => server.write(file, server.read(file).replace(/,"[^"]*config.yml"/, "")),
    "is of a newer format": (server, file) => server.write(file, '{"format":2}\n'),
    "cannot be written"(server, file) {
      rmSync(server.path(file));
      mkdirSync(server.path(file, "folder"), { recursive: true });
    },
  }),
)("a cache that %s changes no result", async (_what, damage) => {
  const { server, host } = await applied();
  damage(server, "state/cache.json");
  server.write(CONFIG, edited(server));
  expect(await plan(host)).toMatchObject({ problems: [], apps: [{ status: "out_of_sync", problems: [] }] });
  expect(await apply(host)).toMatchObject({ problems: [], apps: [{ status: "applied", problems: [] }] });
});
