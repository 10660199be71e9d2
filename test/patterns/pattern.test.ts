import { expect, test } from "vitest";
import { compilePattern } from "../../src/patterns/pattern.js";
import { attempt } from "../../src/problems/refusal.js";

test.each([
  ["[a-c]+", "cab!", "!cab"],
  ["one|two", "twofold", "a two"],
  ["^\\w+$", "Ærøskøbing_9", "a-b"],
  ["(?a)\\w+$", "abc", "é"],
  ["\\d$", "٣", "x"],
  ["\\S\\s\\S", "a\u00a0b", "a\ufeffb"],
  ["caf\\b", "caf!", "café"],
  ["[^\\W\\d]+$", "été", "é1"],
  ["ab$", "ab\n", "ab\n\n"],
  ["ab\\Z", "ab", "ab\n"],
  ["a.b", "a\rb", "a\nb"],
  ["(?s)a.b", "a\nb", "ab"],
  ["(?m)a$\\n^b", "a\nb", "a\rb"],
  ["(?i)é", "É", "E"],
  ["(?i:[a-c])d", "Bd", "BD"],
  ["(?i)a(?-i:b)", "Ab", "AB"],
  ["(?x) a [ ] b  # a comment", "a b", "ab"],
  ["(?P<quote>['\"]).*(?P=quote)$", "'a'", "'a\""],
  ["(a)(b)\\2", "abb", "aba"],
  ["\\@\\-\\_\\ \\:", "@-_ :", "@"],
  ["[]a]{,2}$", "]a", "]aa"],
  ["a{b}]", "a{b}]", "ab"],
  ["[\\w.-]+$", "a.b-c", "a/b"],
  ["\\x41\\u00e9\\U0001F600\\101\\0", "Aé😀A\0", "A"],
  ["a++a|b", "b", "aa"],
  ["(?>a|ab)c", "ac", "abc"],
])("%s matches the start of %j and not of %j", (source, good, bad) => {
  const pattern = compilePattern(source);
  expect([pattern.matchStart(good), pattern.matchStart(bad), pattern.matchStart(good)]).toEqual([true, false, true]);
});

test("a search finds a match anywhere", () => {
  expect(compilePattern("\\[web\\]").search("  [web]")).toBe(true);
  expect(compilePattern("^\\[web\\]").search("  [web]")).toBe(false);
});

test.each([
  ["(a", "not closed"],
  ["a)", "closes nothing"],
  ["[a", "not closed"],
  ["*a", "nothing to repeat"],
  ["[z-a]", "range"],
  ["[\\w-.]", "range"],
  ["a\\", "ends in a backslash"],
  ["\\p{L}", "\\p"],
  ["(?<name>a)", "no such"],
  ["(a)\\2", "group"],
  ["(a)?(?(1)b)", "conditional"],
  ["a{2,1}", "cannot be compiled"],
  ["(".repeat(10_000), "nesting limit of 64"],
])("a pattern that cannot be used says why: %#", (source, why) => {
  expect(compilePattern(source)).toMatchObject({ code: "bad_pattern", message: expect.stringContaining(why) });
});

test("a match that backtracks without end is stopped by the limit, and the pattern still works", () => {
  const pattern = compilePattern("^(a+)+$");
  const stopped = attempt(() => pattern.matchStart(`${"a".repeat(60)}!`));
  expect(stopped).toMatchObject({ code: "limit", message: expect.stringContaining("limit of 1 s") });
  expect(pattern.matchStart("aaa")).toBe(true);
});

test("backtracking with no nested repeat is stopped too", () => {
  const pattern = compilePattern(`${"a*".repeat(12)}b`);
  expect(attempt(() => pattern.matchStart("a".repeat(200))).code).toBe("limit");
});
