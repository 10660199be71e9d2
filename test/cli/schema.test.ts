import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { BLOG, Server } from "../support/server.js";

const LINE = "# yaml-language-server: $schema=";

test("schema writes one for each app and the policy, names it in each file, and changes nothing the second time", async () => {
  const server = new Server({ blog: BLOG, bare: {} });
  server.desire("blog", "# ours\r\ntheme: white\r\n");
  server.write("repo/hosts/beta/blog.yml", Buffer.from("\ufefftheme: dark\n", "utf16le"));
  server.write("repo/hosts/gamma/blog.json", "{}");
  server.write("repo/hosts/delta/blog.yaml", `${LINE}mine.json\n`);
  server.write("repo/policy.yaml", "---\ndefaults: {}\n");

  expect(await server.json("schema")).toMatchObject({
    exit: 0,
    apps: ["blog"],
    files: ["schemas/policy.json", "policy.yaml", "schemas/blog.json", "apps/blog.yaml", "hosts/beta/blog.yml"],
  });
  expect(server.read("repo/apps/blog.yaml")).toBe(`${LINE}../schemas/blog.json\r\n# ours\r\ntheme: white\r\n`);
  expect(readFileSync(server.path("repo/hosts/beta/blog.yml"), "utf16le")).toBe(
    `\ufeff${LINE}../../schemas/blog.json\ntheme: dark\n`,
  );
  expect(server.read("repo/policy.yaml")).toBe(`${LINE}schemas/policy.json\n---\ndefaults: {}\n`);
  expect(await server.run("schema")).toMatchObject({ status: 0, stdout: "No schema changed.\n" });
  expect((await server.run("plan")).status).toBe(0);
});

test("a schema holds no value, default, bind or path of the host", async () => {
  const panel =
    '[main.s]\ntoken = { redact = true, default = "canary", example = "canary", bind = ":/etc/canary" }\nx = {}';
  const server = new Server({ blog: { panel, settings: { x: "canary" } } });
  await server.run("schema");
  expect(server.read("repo/schemas/blog.json")).toContain("token");
  expect(server.read("repo/schemas/blog.json")).not.toMatch(/canary|panelsync-test/);
});

test("an app that is broken or not installed is an error, and the others go on", async () => {
  const server = new Server({ blog: BLOG, broken: { panel: "[main" } });
  server.commit();
  const report = await server.json("schema", "blog", "broken", "../blgo", "--commit");
  expect(report).toMatchObject({
    exit: 1,
    apps: ["blog"],
    problems: [{ code: "not_installed" }, { code: "bad_panel" }],
  });
  expect(server.git("show", "--name-only", "--format=")).toBe("schemas/blog.json\nschemas/policy.json");
});

test("an app called policy does not take the policy's schema", async () => {
  const server = new Server({ policy: BLOG });
  expect((await server.json("schema")).files).toEqual(["schemas/policy.json", "schemas/policy.app.json"]);
});
