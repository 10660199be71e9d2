import { expect, test } from "vitest";
import { failedCondition, namesIn } from "../../src/panel/conditions.js";
import { attempt } from "../../src/problems/refusal.js";
import { fileOf, optionOf } from "../support/panel.js";

const APP = new Map(
  Object.entries({
    lit: ['type = "boolean", yes = "bright", no = "dim"', true],
    shut: ['type = "boolean", yes = "true", no = "false"', false],
    unset: ['type = "boolean"', ""],
    count: ['type = "number"', 12],
    no_count: ['type = "number"', ""],
    version: ['type = "select"', "8.10"],
    word: ['type = "string"', "this and that"],
    none: ['type = "tags"', []],
    list: ['type = "tags"', ["a", "b"]],
    profile: ['type = "file"', fileOf("client\n  cert a.crt\n")],
  }).map(([id, [properties, value]]) => [id, { option: optionOf(properties), value }]),
);
const lookup = (id) => APP.get(id);

test.each([
  "lit && !shut && ! unset && !!count && !none && list && !absent",
  "lit == true && lit == 1 && lit == '1' && lit == 'bright' && 'dim' != lit",
  "shut == 'false' && shut == 0 && unset == false && shut === unset",
  "count >= 10 && count == '12' && count > '9' && count != 'twelve'",
  "-(count + 1) < 0 && count % 5 == 2 && count * 2 / 3 - 1 == 7",
  "no_count != 0 && !(no_count < 1) && no_count == null && no_count == ''",
  "version != '8.1' && version > 8 && 'a' < 'b' && 'v' + count == 'v12'",
  "shut || lit && count",
  "list == 'a,b'",
  "match(version, '\\d\\.\\d+$') && match(version, \"\\\\d\") && !match(word, 'that')",
  "profile && match(profile, '^\\s*cert\\s') && !match(profile, '^\\s*key\\s')",
  "lit == True and not shut and word == 'this and that' or None",
])("%s holds, and its opposite does not", (condition) => {
  expect(failedCondition([condition], lookup)).toBeUndefined();
  expect(failedCondition(["true", `!(${condition})`, "false"], lookup)).toBe(`!(${condition})`);
});

test.each([
  "lit &&",
  "lit shut",
  "word.length",
  "word.constructor('return 1')()",
  "exec(word)",
  "match(word)",
  "lit ? 1 : 0",
  "count | 1",
  "[1]",
  "this",
  `${"!".repeat(100)}lit`,
  "(".repeat(100_000),
])("what is not a condition is refused: %#", (condition) => {
  expect(attempt(() => failedCondition([condition], lookup)).code).toBe("bad_condition");
});

test("the names in a condition are its options, each once", () => {
  expect(namesIn("a && match(b, 'c') || a == true")).toEqual(["a", "b"]);
});
