import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { temporaryFolder, write } from "../support/server.js";

const SHIPPED = readFileSync(resolve(import.meta.dirname, "../../packaging/config.toml"), "utf8");

function loaded(text, folder = temporaryFolder()) {
  const config = join(folder, "config.toml");
  write(config, text);
  return loadConfig({ config }, {});
}

test("the shipped config sets nothing", () => {
  const folder = temporaryFolder();
  expect(loaded(SHIPPED, folder)).toEqual(loaded("", folder));
});

test("each of its lines is valid once its # is removed", () => {
  const [root, tables] = SHIPPED.replace(/^#(?!#)/gm, "").split(/^(?=\[git\])/m);
  expect(loaded(root).dir).toBe("/srv/desired-state");
  expect(loaded(tables)).toMatchObject({ git: { branch: "main" }, http: { port: 9470 }, notify: [{ type: "mail" }] });
});
