import { existsSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { BLOG, Server } from "../support/server.js";

const places = ({ problems }) =>
  problems.map(({ severity, code, file, line }) => `${severity} ${code} ${file}:${line}`);

/** Leaves the repo and its schemas, as a CI job finds them. */
async function toCi(server) {
  expect((await server.run("schema")).status).toBe(0);
  rmSync(server.path("apps"), { recursive: true });
}

test("with only the schemas, validate says what it says on the server, and what plan says", async () => {
  const panel = `
    [main.s]
    relay = { type = "boolean", yes = "open", no = "shut" }
    size = { type = "range", min = 1, max = 9, step = 2 }
    word = { pattern = { regexp = '\\w+$', error.fr = "Un mot" }, redact = true }
    list = { type = "tags", limit = 1 }
    theme = { choices = { a = "A" }, optional = false }
    logo = { type = "file", accept = ".png", bind = "__INSTALL_DIR__/logo" }
    [main.mail]
    visible = "relay == 'open'"
    port = { type = "number", visible = "list" }
    [main.do]
    target = {}
    go.type = "button"`;
  const server = new Server({ blog: { panel, script: "" } });
  server.write("repo/files/a.txt", "a");
  await server.run("schema");
  server.desire(
    "blog",
    "relay: shut\nsize: 4\nword: a b\nlist: [a, b]\ntheme: ''\nlogo: { file: files/a.txt }\nmain.mail.port: x\ntarget: a\nsise: 1\n",
  );
  const planned = (await server.json("plan")).apps[0].problems;
  const onServer = await server.json("validate");
  rmSync(server.path("apps"), { recursive: true });

  expect(onServer).toMatchObject({ exit: 1, apps: ["blog"], problems: planned });
  expect(planned).toHaveLength(8);
  expect(await server.json("validate")).toEqual(onServer);
});

test("every host's overrides are checked, and so is a common value that they hide", async () => {
  const server = new Server({ blog: BLOG, wiki: BLOG });
  await toCi(server);
  server.desire("blog", "theme: blue\n");
  server.write("repo/hosts/alpha/blog.yaml", "theme: dark\n");
  server.write("repo/hosts/beta/blog.yaml", "\nmax_rate: 0\n");
  server.write("repo/hosts/beta/wiki.yaml", "titel: a\n");
  expect(places(await server.json("validate"))).toEqual([
    "error invalid_value apps/blog.yaml:1",
    "error invalid_value hosts/beta/blog.yaml:2",
    "error unknown_option hosts/beta/wiki.yaml:1",
  ]);
});

test("what only a getter, a live value or a secret could decide is skipped, and no script runs", async () => {
  const panel =
    '[main.s]\nphp = { choices = ["none"], visible = false }\ngate.type = "boolean"\nx.visible = "gate"\npin.type = "password"';
  const server = new Server({ blog: { panel, script: 'touch "$install_dir/ran"\nget__php() { :; }' } });
  server.desire("blog", "php: 8.2\nx: a\npin: { secret: absent }\n");
  expect(await server.json("validate")).toMatchObject({ exit: 0, problems: [] });
  await toCi(server);
  expect(await server.json("validate")).toMatchObject({ exit: 0, apps: ["blog"], problems: [] });
  expect(existsSync(server.path("www/blog/ran"))).toBe(false);
});

test("a panel in the repo is read where it is, so it needs no new schema", async () => {
  const server = new Server({ blog: BLOG }, { config: "repo_panels = true" });
  await toCi(server);
  server.write("repo/panels/blog/config_panel.toml", '[more.s]\nworkers.type = "number"');
  server.desire("blog", "theme: dark\nworkers: many\n");
  expect(places(await server.json("validate"))).toEqual(["error invalid_value apps/blog.yaml:2"]);
});

test("an app with neither panel nor schema is a warning, and its syntax is still checked", async () => {
  const server = new Server();
  server.desire("blog", "theme: dark\n");
  expect(await server.json("validate")).toMatchObject({ exit: 0, problems: [{ severity: "warning" }] });
  server.desire("blog", "theme: [dark\n");
  expect((await server.run("validate")).status).toBe(1);
});

test("a run that could check nothing does not pass", async () => {
  const server = new Server();
  server.desire("blog", "theme: dark\n");
  rmSync(server.path("apps"), { recursive: true });
  expect(await server.json("validate")).toMatchObject({ exit: 1, problems: [{}, { code: "no_schemas" }] });
});

test("a schema that is stale, damaged or from a newer release is named", async () => {
  const server = new Server({ blog: BLOG });
  server.desire("blog", "");
  await server.run("schema");
  server.install("blog", { panel: `${BLOG.panel}\nadded = {}` });
  expect(await server.json("validate")).toMatchObject({ exit: 0, problems: [{ code: "stale_schema" }] });
  rmSync(server.path("apps/blog"), { recursive: true });
  for (const [text, code] of [
    ["{", "bad_schema"],
    ['{ "x-panelsync": { "version": 2 } }', "newer_schema"],
  ]) {
    server.write("repo/schemas/blog.json", text);
    expect(await server.json("validate")).toMatchObject({ exit: 1, problems: [{ code, file: "schemas/blog.json" }] });
  }
});

test("it runs in the middle of a commit or a merge, as a hook does", async () => {
  const server = new Server({ blog: BLOG });
  server.desire("blog", "theme: dark\n");
  server.write("repo/.git/MERGE_HEAD", server.commit());
  server.write("repo/.git/index.lock", "");
  expect(await server.run("validate")).toMatchObject({ status: 0, stdout: "1 app checked, 0 errors.\n" });
});

test("GitHub annotations have paths from the checkout, and a user's text cannot start a command", async () => {
  const server = new Server({ blog: BLOG });
  server.write("repo/hosts/a,b/blog.yaml", '\n"100%\\nx": 1\n');
  expect((await server.run("validate", "--format", "github")).stdout.split("\n")).toEqual([
    expect.stringMatching(/^::error file=repo\/hosts\/a%2Cb\/blog.yaml,line=2,title=unknown_option::100%25%0Ax: is an/),
    "1 app checked, 1 error.",
    "",
  ]);
});
