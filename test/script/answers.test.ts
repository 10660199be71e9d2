import { expect, test } from "vitest";
import { getterAnswer } from "../../src/script/answers.js";

test.each([
  "#fff",
  "[news]",
  "Note: read me",
  "1.10",
  "null",
  '"open',
  "- a",
  "{a: b}",
  "a: b: c",
  "'a' and 'b'",
  "*x",
  "a\nb",
  "",
])("%j is a value as printed", (output) => expect(getterAnswer(output, false)).toEqual({ value: output }));

test.each([
  ["'it''s'", "it's"],
  ['"a\\tb"', "a\tb"],
  ["    value: 'indented'", "indented"],
  ["{ value: 1.10 }", "1.10"],
  ["value:", ""],
  ["value: [a, b]", ["a", "b"]],
  ["default: a\nvalue: b", "b"],
  ["current_value: a", "a"],
  ["choices: [a,b,]", undefined],
])("%j gives the value %j", (output, value) => expect(getterAnswer(output, false).value).toEqual(value));

test("tags may be printed as a list", () => {
  expect(["[a, b]", "- a\n- b"].map((output) => getterAnswer(output, true).value)).toEqual([
    ["a", "b"],
    ["a", "b"],
  ]);
});

test("a quoted property may go on in lines that are not indented", () => {
  const { properties } = getterAnswer('ask:\n  en: "Layout:\nnode one"\nstyle: "info"', false);
  expect(Object.fromEntries(properties)).toEqual({ ask: { en: "Layout: node one" }, style: "info" });
});
