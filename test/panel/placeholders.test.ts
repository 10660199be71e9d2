import { expect, test } from "vitest";
import { fillPlaceholders } from "../../src/panel/placeholders.js";
import { attempt } from "../../src/problems/refusal.js";

const fill = (text, settings) => fillPlaceholders(text, "blog__2", (name) => settings[name]);

test("placeholders are settings, filled once and as plain text", () => {
  const settings = { install_dir: "/srv/$&__APP__", php_version: "8.2" };
  expect(fill("__INSTALL_DIR__/__APP_____PHP_VERSION__/__init__.py", settings)).toBe(
    "/srv/$&__APP__/blog__2_8.2/__init__.py",
  );
});

test("the old names of the install directory work with either setting", () => {
  expect(fill("__FINALPATH__", { install_dir: "/new" })).toBe("/new");
  expect(fill("__FINAL_PATH__", { final_path: "/old" })).toBe("/old");
});

test("a missing setting is named", () => {
  expect(attempt(() => fill("__DATA_DIR__/a", {})).message).toContain('"data_dir" for __DATA_DIR__');
});
