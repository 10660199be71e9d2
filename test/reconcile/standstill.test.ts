import { renameSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { apply, Host, loadConfig, suspend } from "../../src/index.js";
import { Run } from "../../src/reconcile/run.js";
import { BLOG, Server } from "../support/server.js";

const CONFIG = "www/blog/config.yml";

/** Applies until the app is at rest, and returns how it then stands. */
async function atRest(app = BLOG, desired = "theme: white\n") {
  const server = new Server({ blog: app });
  server.desire("blog", desired);
  server.write("secrets/word", "plum");
  server.configure('[secrets]\ndir = "secrets"');
  utimesSync(server.path(CONFIG), 1000, 1000);
  const [dir, appsDir, stateDir, config] = ["repo", "apps", "state", "config.toml"].map((name) => server.path(name));
  const host = new Host(loadConfig({ dir, appsDir, stateDir, config }, {}));
  await apply(host);
  const { report, standstill } = await new Promise((onApp) => apply(host, { onApp }));
  expect(report.status).toBe("in_sync");
  return { server, host, standstill, holds: async () => standstill.holds(await Run.start(host)) };
}

const edited = (server) => server.read(CONFIG).replace("white", "black");

test.each([
  [
    "an edit that keeps the size and the modification time",
    (server) => {
      server.write(CONFIG, edited(server));
      utimesSync(server.path(CONFIG), 1000, 1000);
    },
  ],
  [
    "a file replaced by rename",
    (server) => {
      server.write("new", edited(server));
      renameSync(server.path("new"), server.path(CONFIG));
    },
  ],
  [
    "a link in a file's place",
    (server) => {
      renameSync(server.path(CONFIG), server.path("moved"));
      symlinkSync(server.path("moved"), server.path(CONFIG));
    },
  ],
  ["a removed file", (server) => rmSync(server.path(CONFIG))],
  [
    "a new setting",
    (server) => server.write("apps/blog/settings.yml", `${server.read("apps/blog/settings.yml")}a: b\n`),
  ],
  ["a new panel", (server) => server.write("apps/blog/config_panel.toml", "[main.main.theme]\n")],
  ["a new script", (server) => server.write("apps/blog/scripts/config", "get__theme() { :; }\nynh_app_config_run $1")],
  ["a deleted state directory", (server) => rmSync(server.path("state"), { recursive: true })],
  ["unfinished work", (server) => server.write("state/journal/blog.jsonl", '{"format":1,"note":"units"}\n')],
  ["a suspension", (_server, host) => suspend(host, "blog", "moving")],
])("a standstill ends with %s", async (_what, change) => {
  const { server, host, holds } = await atRest();
  expect(await holds()).toBe(true);
  await change(server, host);
  expect(await holds()).toBe(false);
});

test.each([
  ["a getter", { ...BLOG, script: "get__theme() { echo white; }" }, undefined],
  ["a secret", BLOG, "title: { secret: word }\n"],
  ["an option that cannot be read", { ...BLOG, panel: `${BLOG.panel}\n[x.y.z]\nbind = ":/none.yml"` }, undefined],
])("there is no standstill with %s", async (_what, app, desired) => {
  expect((await atRest(app, desired)).standstill).toBeUndefined();
});
