import { chmodSync, renameSync } from "node:fs";
import { expect, test } from "vitest";
import { BLOG, Server } from "../support/server.js";

const faults = ({ checks }) => checks.flatMap(({ name, problems }) => problems.map(({ code }) => `${name}: ${code}`));

test("a sound host passes, though an app differs", async () => {
  const server = new Server({ blog: BLOG });
  server.desire("blog", "theme: dark");
  const { status, stdout } = await server.run("doctor");
  expect(stdout).toMatch(/✓ bash .*✓ app blog +out of sync\n\nAll is well/s);
  expect([status, server.reloads()]).toEqual([0, []]);
});

test("a page that makes its own token is no fault", async () => {
  const server = new Server({}, { config: 'http.listen = "127.0.0.1:9470"' });
  expect(faults(await server.json("doctor"))).toEqual([]);
});

test("every fault is found in one run", async () => {
  const config = `
    drift.schedule = "0 7 31 2 *"
    secrets = { age_key = "age.key", dir = "none" }
    http = { listen = "127.0.0.1:9470", token_file = "token" }
    notify = [{ type = "command", command = ["no-such-program"] }]`;
  const server = new Server({ blog: { ...BLOG, files: {} } }, { config });
  server.write("token", "Plum-tree-7431");
  chmodSync(server.path("token"), 0o644);
  chmodSync(server.path("repo"), 0o777);
  server.desire("blog", "theme: dark");
  const result = await server.json("doctor");
  expect(result.exit).toBe(1);
  expect(faults(result)).toEqual([
    "config: invalid_value",
    "secrets.age_key: file_missing",
    "http.token_file: permissions",
    "secrets.dir: file_missing",
    "notify.0: program_missing",
    "desired state: permissions",
    expect.stringMatching(/^app blog: /),
  ]);
  expect(JSON.stringify(result)).toContain(`chmod go-rwx ${server.path("token")}`);
});

test("a remote that is gone is an error, though its last revision is held", async () => {
  const server = new Server({}, { config: '[git]\nurl = "remote.git"' });
  delete server.places.PANELSYNC_DIR;
  server.desire("blog", "");
  server.install("blog", BLOG);
  server.commit();
  server.git("clone", "--bare", ".", "../remote.git");
  expect((await server.run("doctor")).status).toBe(0);
  renameSync(server.path("remote.git"), server.path("moved.git"));
  const result = await server.json("doctor");
  expect([result.exit, faults(result)]).toEqual([1, ["desired state: remote_down"]]);
});
