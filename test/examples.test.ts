import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { CLI, Server } from "./support/server.js";

const PROJECT = resolve(import.meta.dirname, "..");

function exampleServer() {
  const server = new Server({ blog: {}, backup: {} });
  cpSync(join(PROJECT, "examples/apps"), server.path("apps"), { recursive: true });
  for (const app of ["blog", "backup"])
    cpSync(server.path("apps", app, "files"), server.path("www", app), { recursive: true });
  cpSync(join(PROJECT, "desired-state"), server.path("repo"), { recursive: true });
  return server;
}

test("the example apps start equal to the example desired state, and pass lint", async () => {
  const server = exampleServer();
  expect(await server.run("plan")).toMatchObject({ status: 0, output: "2 apps in sync.\n" });
  expect((await server.json("plan", "--host", "staging")).apps[1].changes).toMatchObject([{ option: "title" }]);
  for (const app of ["blog", "backup"]) {
    expect(await server.json("lint", join(PROJECT, "examples/apps", app))).toMatchObject({ exit: 0, problems: [] });
  }
});

test("the backup's setter, getter, validator and action work", async () => {
  const server = exampleServer();
  server.desire("backup", "start_time: 8:09\n");
  expect((await server.run("apply")).status).toBe(0);
  expect(server.read("www/backup/crontab")).toBe("09 08 * * * root /var/www/backup/backup.sh\n");
  expect((await server.run("plan")).status).toBe(0);

  server.desire("backup", "compressor: nosuchzip\n");
  expect((await server.run("apply")).output).toContain("nosuchzip is not installed on this server");

  expect((await server.run("action", "run", "backup", "main.now.backup_now")).output).toContain("Wrote archives/");
  expect(readdirSync(server.path("www/backup/archives"))).toHaveLength(1);
});

test("the CI workflow finds a bad value in one host's overrides, with no app installed", async () => {
  const server = exampleServer();
  await server.run("schema");
  rmSync(server.path("apps"), { recursive: true });
  const { steps } = parse(readFileSync(join(PROJECT, "examples/ci/validate.yml"), "utf8")).jobs.validate;
  const script = `panelsync() { "${process.execPath}" "${CLI}" "$@"; }\n${steps.at(-1).run}`;
  const env = { ...server.env, ...server.places };
  const validate = () =>
    spawnSync("bash", ["--norc", "-ec", script], { cwd: server.path("repo"), env, encoding: "utf8" });
  expect(validate().status).toBe(0);
  server.write("repo/hosts/staging/blog.yaml", "theme: pink\n");
  expect(validate()).toMatchObject({ status: 1, stdout: expect.stringContaining("hosts/staging/blog.yaml") });
});
