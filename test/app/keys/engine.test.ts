import { chmodSync, existsSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { apply, plan, rollback } from "../../../src/index.js";
import { cachedReport } from "../../../src/reconcile/plan/cache.js";
import { Run } from "../../../src/reconcile/run.js";
import { readCache } from "../../../src/state/cache.js";
import { codes, hostOf, statuses } from "../../support/engine.js";
import { Server } from "../../support/server.js";

function serverWith(options, files) {
  const server = new Server({ app: { panel: `[main.section]\n${options}`, files } });
  const applied = async (desired) => {
    server.desire("app", desired);
    return apply(hostOf(server));
  };
  return { server, applied, planned: () => plan(hostOf(server)) };
}

const KEY = 'create = true\nx = { bind = "s>name:__INSTALL_DIR__/a.ini" }';

test('with create, "" is an empty value and null is none', async () => {
  const { server, applied, planned } = serverWith(KEY, { "a.ini": "[s]\nb=1\n" });
  for (const [desired, status, text] of [
    ["null", "in_sync", "[s]\nb=1\n"],
    ['""', "applied", "[s]\nb=1\nname=\n"],
    ["c", "applied", "[s]\nb=1\nname=c\n"],
    ["null", "applied", "[s]\nb=1\n"],
  ]) {
    expect(statuses(await applied(`x: ${desired}\n`))).toEqual({ app: status });
    expect(server.read("www/app/a.ini")).toBe(text);
    expect(statuses(await planned())).toEqual({ app: "in_sync" });
  }
  expect(server.settings("app")).not.toHaveProperty("x");
});

test("null makes a comment of a line that we did not add, and its return is drift", async () => {
  const { server, applied, planned } = serverWith(KEY, { "a.ini": "[s]\nname=a\n" });
  await applied("x: null\n");
  expect(server.read("www/app/a.ini")).toBe("[s]\n;name=a\n");
  server.write("www/app/a.ini", "[s]\nname=\n");
  expect((await planned()).apps[0].changes).toMatchObject([{ from: "", to: null, cause: "host" }]);
});

test("a rollback takes out a key that the apply added", async () => {
  const { server, applied } = serverWith(KEY, { "a.ini": "[s]\nb=1\n" });
  await applied("x: c\n");
  await rollback(hostOf(server), "app");
  expect(server.read("www/app/a.ini")).toBe("[s]\nb=1\n");
});

test("a new file has the mode of its neighbours, and is private if it holds a secret", async () => {
  const options = `create = true
    x = { bind = ":__INSTALL_DIR__/d/b.yml" }
    y = { type = "password", bind = ":__INSTALL_DIR__/d/c.yml" }`;
  const { server, applied } = serverWith(options, { "d/a.yml": "" });
  chmodSync(server.path("www/app/d/a.yml"), 0o640);
  await applied("x: a\ny: plum-orchard\n");
  expect(["b", "c"].map((name) => statSync(server.path(`www/app/d/${name}.yml`)).mode & 0o777)).toEqual([0o640, 0o600]);
  expect(server.read("www/app/d/b.yml")).toBe("x: a\n");
});

test("a new file is gone again when its check fails", async () => {
  const { server, applied } = serverWith('x = { create = true, check = ["false"], bind = ":__INSTALL_DIR__/b.yml" }', {
    a: "",
  });
  expect(statuses(await applied("x: a\n"))).toEqual({ app: "rolled_back" });
  expect(existsSync(server.path("www/app/b.yml"))).toBe(false);
});

const SESSIONS = 'x = { type = "number", bind = "MaxSessions:__INSTALL_DIR__/sshd_config" }';
const SSHD = { sshd_config: "Include sshd_config.d/*.conf\nMaxSessions 1\n", "sshd_config.d/a.conf": "Port 1\n" };

test.each(["a.conf", "b.conf"])("the cache does not outlast a write of the included %s", async (name) => {
  const { server, applied, planned } = serverWith(SESSIONS, SSHD);
  const cached = async () => {
    const run = await Run.start(hostOf(server));
    return cachedReport(run, "app", readCache(run.store).apps.get("app"));
  };
  await applied("x: 2\n");
  expect(await cached()).toMatchObject({ status: "in_sync" });
  server.write(`www/app/sshd_config.d/${name}`, "MaxSessions 3\n");
  expect(await cached()).toBeUndefined();
  const [report] = (await planned()).apps;
  expect(report).toMatchObject({ status: "out_of_sync", problems: [{ code: "overridden" }] });
  expect(report.problems[0].file).toContain(name);
});

test("a file that wins over a drop-in is named only while it is about to be written", async () => {
  const panel = `${SESSIONS}\ncreate = true\ndrop_in = "__INSTALL_DIR__/sshd_config.d/z.conf"`;
  const { server, applied, planned } = serverWith(panel, { ...SSHD, "sshd_config.d/a.conf": "MaxSessions 3\n" });
  server.desire("app", "x: 2\n");
  expect((await planned()).apps).toMatchObject([{ problems: [{ code: "overridden" }] }]);
  await applied("x: 2\n");
  expect((await planned()).apps).toMatchObject([{ status: "in_sync", problems: [] }]);
});

test("two apps are rivals when their binds lead to one line, by whatever way", async () => {
  const files = { ...SSHD, "sshd_config.d/a.conf": "MaxSessions 3\n" };
  const { server, applied } = serverWith(SESSIONS, files);
  const bind = `maxsessions:${server.path("www/app/sshd_config.d/a.conf")}`;
  server.install("other", { panel: `[main.section]\ny = { bind = "${bind}" }` });
  server.desire("other", "y: 5\n");
  expect(codes(await applied("x: 4\n")).filter((code) => code === "two_apps")).toHaveLength(2);
  expect(server.read("www/app/sshd_config.d/a.conf")).toBe("MaxSessions 3\n");
});

test("plan warns of a value that is ambiguous only once it is written", async () => {
  const { server, planned } = serverWith('x = { bind = ":__INSTALL_DIR__/a.ini" }', { "a.ini": "[s]\nx = a\n" });
  server.desire("app", 'x: "a#b"\n');
  expect(codes(await planned())).toEqual(["ambiguous_value"]);
});
