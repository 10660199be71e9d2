import { cpSync, readdirSync, rmSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { addToHistory, readHistory } from "../../src/state/history.js";
import { Store } from "../../src/state/store.js";
import { BLOG, Server, temporaryFolder } from "../support/server.js";

const entries = (server) => readdirSync(server.path("state"), { recursive: true }).map((name) => `state/${name}`);
const files = (server) => entries(server).filter((name) => statSync(server.path(name)).isFile());

async function used() {
  const server = new Server({ blog: BLOG, wiki: BLOG });
  for (const app of ["blog", "wiki"]) server.desire(app, "max_rate: 20\n");
  await server.run("apply");
  await server.run("suspend", "wiki", "--reason", "testing");
  server.desire("blog", "max_rate: 30\n");
  return server;
}

test("every state file is private and carries its format", async () => {
  const server = await used();
  expect(["state", ...entries(server)].filter((name) => statSync(server.path(name)).mode & 0o077)).toEqual([]);
  expect(new Set(files(server).map((name) => JSON.parse(server.read(name)).format))).toEqual(new Set([1]));
});

test.each([
  ["garbage", (server, name) => server.write(name, "\0\xff{")],
  ["nothing", (server, name) => server.write(name, "")],
  ["the wrong shape", (server, name) => server.write(name, '{"format":1,"applied":7}\n')],
  ["a folder", (server, name) => [rmSync(server.path(name)), server.write(`${name}/x`, "")]],
])("state files that hold %s are reported once with what was lost, and stop no apply", async (_, damage) => {
  const server = await used();
  for (const name of files(server)) damage(server, name);
  const { status, output } = await server.run("apply");
  expect([status, server.settings("blog").max_rate]).toEqual([0, "30"]);
  for (const lost of ["history of blog", "suspension of wiki", "last applied values of blog"])
    expect(output).toContain(lost);
  expect((await server.run("apply")).output).not.toContain("damaged");
});

test("a state directory that was deleted, or has files for its folders, stops no apply", async () => {
  const server = await used();
  rmSync(server.path("state"), { recursive: true });
  for (const name of ["apps", "journal", "history", "lock"]) server.write(`state/${name}`, "");
  expect([(await server.run("apply")).status, server.settings("blog").max_rate]).toEqual([0, "30"]);
});

test("a newer format is refused, and nothing is written", async () => {
  const server = await used();
  for (const name of files(server)) server.write(name, server.read(name).replace('"format":1', '"format":2'));
  const before = files(server).map((name) => server.read(name));
  expect(await server.run("apply")).toMatchObject({ status: 1, output: expect.stringContaining("newer panelsync") });
  expect([server.settings("blog").max_rate, files(server).map((name) => server.read(name))]).toEqual(["20", before]);
});

test("history is bounded in entries and in bytes, and ids go on", () => {
  const store = new Store(temporaryFolder());
  const entry = {
    time: "",
    durationMs: 0,
    revision: null,
    author: null,
    status: "applied",
    changes: [],
    services: [],
    problems: [],
    values: [],
  };
  for (let n = 0; n < 105; n++) addToHistory(store, "blog", entry);
  expect(readHistory(store, "blog").map(({ id }) => id)).toEqual(Array.from({ length: 100 }, (_, n) => n + 6));
  for (let n = 0; n < 3; n++) addToHistory(store, "blog", { ...entry, author: "x".repeat(900_000) });
  expect(readHistory(store, "blog").map(({ id }) => id)).toEqual([107, 108]);
});

// The fixture is what a release left on disk. It is never regenerated: a later format adds one beside it.
test("a state directory of format 1 opens whole", async () => {
  const login = { panel: '[main.s]\npin = { type = "password", bind = "null" }' };
  const server = new Server({ blog: BLOG, login, wiki: BLOG });
  cpSync(new URL("../fixtures/state-1", import.meta.url), server.path("state"), { recursive: true });
  server.write("state/journal/blog.jsonl", server.read("state/journal/blog.jsonl").replaceAll("/srv", server.root));
  server.write("www/blog/config.yml", BLOG.files["config.yml"].replace("10", "20").replace("white", "dark"));
  server.write("www/wiki/config.yml", BLOG.files["config.yml"].replace("10", "20"));
  server.desire("blog", "max_rate: 20\n");
  server.desire("login", "pin: Fixture-pin-1\n");

  const status = await server.json("status");
  expect(status).toMatchObject({
    problems: [],
    applied: { revision: expect.stringMatching(/^[0-9a-f]{40}$/) },
    apps: [{ unfinished: true }, { status: "applied" }, { suspension: { reason: "new disk" } }],
  });
  expect((await server.json("apply")).apps.map((app) => app.status)).toEqual(["in_sync", "in_sync"]);
  expect([server.read("www/blog/config.yml"), server.reloads()]).toEqual([
    BLOG.files["config.yml"].replace("10", "20"),
    ["blog"],
  ]);
  await server.run("rollback", "wiki");
  expect(server.read("www/wiki/config.yml")).toBe(BLOG.files["config.yml"]);
});
