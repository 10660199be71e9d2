import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { BLOG, Server } from "../support/server.js";

test("a plan has typed changes, their services and the revision, and writes nothing", async () => {
  const server = new Server({ blog: BLOG });
  server.desire("blog", "title: My blog\ntheme: dark\nmax_rate: '25'\n");
  const revision = server.commit();
  expect(await server.json("plan")).toEqual({
    exit: 2,
    version: 1,
    host: "alpha",
    revision,
    problems: [],
    apps: [
      {
        app: "blog",
        status: "out_of_sync",
        changes: [
          { option: "theme", from: "white", to: "dark", cause: "git" },
          { option: "max_rate", from: 10, to: 25, cause: "git" },
        ],
        services: ["blog"],
        problems: [],
        messages: [],
      },
    ],
  });
  expect(server.read("www/blog/config.yml")).toBe(BLOG.files["config.yml"]);
  expect(existsSync(server.path("state"))).toBe(false);
});

test("drift says who moved, also for a value that was equal at the last apply", async () => {
  const server = new Server({ blog: BLOG });
  server.desire("blog", "title: My blog\ntheme: white\nmax_rate: 10\n");
  await server.run("apply");
  server.desire("blog", "title: My blog\ntheme: dark\nmax_rate: 30\n");
  server.write("www/blog/config.yml", "title: Edited\ntheme: white\nmax_rate: 20\n");
  const { apps } = await server.json("drift");
  expect(apps[0].changes.map(({ option, cause }) => [option, cause])).toEqual([
    ["title", "host"],
    ["theme", "git"],
    ["max_rate", "both"],
  ]);
});

test("every problem of an app is told at once with its line, and an error outweighs a difference", async () => {
  const server = new Server({ blog: BLOG, wiki: BLOG });
  server.desire("blog", "max_rate: 101\ntitel: x\ntheme: pink\n");
  server.desire("wiki", "theme: dark\n");
  const { exit, apps } = await server.json("plan");
  expect(exit).toBe(1);
  expect(apps.map(({ status }) => status)).toEqual(["invalid", "out_of_sync"]);
  expect(apps[0].problems.map(({ file, line }) => `${file}:${line}`)).toEqual(
    [1, 2, 3].map((n) => `apps/blog.yaml:${n}`),
  );
});

test("an app that is not installed is a warning in apps/, and an error in this host's folder or by name", async () => {
  const server = new Server({ blog: BLOG });
  server.desire("blgo", "theme: dark\n");
  expect(await server.json("plan")).toMatchObject({
    exit: 0,
    problems: [{ severity: "warning", code: "not_installed", message: expect.stringContaining('"blog"') }],
  });
  expect((await server.run("plan", "../apps/blog")).status).toBe(1);
  expect((await server.json("plan", "blog")).problems).toMatchObject([{ code: "not_managed" }]);
  server.write("repo/hosts/alpha/blgo.yaml", "theme: dark\n");
  expect((await server.run("plan")).status).toBe(1);
});

test("a missing apps directory is an error, not a server with nothing to do", async () => {
  const server = new Server();
  server.desire("blog", "theme: dark\n");
  const { exit, problems } = await server.json("plan", "--apps-dir", "/nonexistent");
  expect([exit, problems[0].code]).toEqual([1, "no_apps_dir"]);
});

test("conditions see desired values, then live ones, then defaults", async () => {
  const panel = `[main.mail]
    relay = { type = "boolean" }
    mode = { type = "string", default = "smtp" }
    relay_host = { type = "string", visible = "relay && mode == 'smtp'" }`;
  const server = new Server({ mail: { panel, settings: { relay: "0" } } });
  server.desire("mail", "relay_host: mx\n");
  expect((await server.json("plan")).apps).toMatchObject([
    { status: "in_sync", problems: [{ code: "hidden", line: 1 }] },
  ]);
  server.desire("mail", "relay_host: mx\nrelay: true\n");
  expect((await server.json("plan")).apps[0].changes).toHaveLength(2);
});

test("a read-only option may be declared only with its live value", async () => {
  const panel = '[main.s]\nport = { type = "number", readonly = true }';
  const server = new Server({ db: { panel, settings: { port: 5432 } } });
  server.desire("db", "port: 5432\n");
  expect((await server.run("plan")).status).toBe(0);
  server.desire("db", "port: 1\n");
  expect((await server.json("plan")).apps[0].problems).toMatchObject([{ code: "read_only" }]);
});

test("a plan refuses, each by its option, the values that their file cannot hold", async () => {
  const panel = '[main.s]\nbind = ":__INSTALL_DIR__/a.conf"\none = { type = "text" }\ntwo = { type = "text" }';
  const server = new Server({ app: { panel, files: { "a.conf": "one x\ntwo y\n" } } });
  server.desire("app", 'one: "a\\nb"\ntwo: "c\\nd"\n');
  const { exit, apps } = await server.json("plan");
  expect(exit).toBe(1);
  expect(apps[0].problems).toMatchObject([
    { code: "unrepresentable", option: "one" },
    { code: "unrepresentable", option: "two" },
  ]);
});

test("an override that hides a later change in apps/ is pointed out until it changes itself", async () => {
  const server = new Server({ blog: BLOG });
  server.desire("blog", "max_rate: 10\n");
  server.write("repo/hosts/alpha/blog.yaml", "max_rate: 20\n");
  expect((await server.json("apply")).apps[0].problems).toEqual([]);
  server.desire("blog", "max_rate: 30\n");
  await server.run("apply");
  expect(await server.json("plan")).toMatchObject({
    exit: 0,
    apps: [{ problems: [{ code: "override_hides_change" }] }],
  });
  server.write("repo/hosts/alpha/blog.yaml", "max_rate: 21\n");
  expect((await server.json("apply")).apps[0].problems).toEqual([]);
});

test.each(["-rf", "*", "a b", "../x"])("a service named %s is refused", async (name) => {
  const panel = `[main.s]\nx = { type = "string", services = ["${name}"] }`;
  const server = new Server({ app: { panel } });
  server.desire("app", "x: 1\n");
  expect((await server.json("apply")).apps[0].problems).toMatchObject([{ code: "bad_service" }]);
  expect(server.reloads()).toEqual([]);
});

test("names that JavaScript objects inherit are names like any other", async () => {
  const panel = '[main.s]\nconstructor = { type = "string" }\ntoString = { type = "string" }';
  const server = new Server({ constructor: { panel } });
  server.desire("constructor", "constructor: a\ntoString: b\n");
  expect((await server.run("apply")).status).toBe(0);
  expect(server.read("apps/constructor/settings.yml")).toContain("toString: b");
  expect((await server.run("plan")).status).toBe(0);
});

test("a password in the settings is hidden inside a changed value, with no script too", async () => {
  const settings = { db_pwd: "Marked-db-pwd", dsn: "pg://shop:Marked-db-pwd@db" };
  const server = new Server({ shop: { panel: '[main.s]\ndsn = { type = "string" }', settings } });
  server.desire("shop", "dsn: pg://shop@localhost\n");
  expect((await server.json("plan")).apps[0].changes).toMatchObject([{ from: "pg://shop:<secret>@db" }]);
});
