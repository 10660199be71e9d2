import { expect, test } from "vitest";
import { selectOptions } from "../../src/panel/keys.js";
import { panelOf } from "../support/panel.js";

const panel = panelOf(
  "[main.look]\ntheme = {}\ntitle = {}\n[main.looks]\nfont = {}\n[main.empty]\n[mail.s]\nhost = {}",
);

test.each([
  [undefined, ["theme", "title", "font", "host"]],
  ["host", ["host"]],
  ["main", ["theme", "title", "font"]],
  ["main.look", ["theme", "title"]],
  ["main.look.title", ["title"]],
  ["main.empty", []],
])("the key %s selects %j", (key, ids) => {
  expect(selectOptions(panel, key).map(({ id }) => id)).toEqual(ids);
});

test.each([
  ["them", "theme"],
  ["main.lok", "main.look"],
  ["main.look.font", "main.looks.font"],
])("the unknown key %s is answered with %s", (key, nearest) => {
  expect(selectOptions(panel, key).message).toContain(`did you mean "${nearest}"?`);
});
