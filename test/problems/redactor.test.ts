import { expect, test } from "vitest";
import { Redactor } from "../../src/problems/redactor.js";

function redacted(text, ...secrets) {
  const redactor = new Redactor();
  for (const secret of secrets) redactor.add(secret);
  return redactor.text(text);
}

test("secrets that overlap leave no part of each other", () => {
  expect(redacted("got abcdefgh, twice abcdefgh", "abcde", "defgh")).toBe("got <secret>, twice <secret>");
});

test("a secret is found as JSON, a URL or bash would spell it, and line by line", () => {
  expect(redacted(String.raw`it's \"x\" | it's%20%22x%22 | it'\''s "x"`, `it's "x"`)).toBe(
    "<secret> | <secret> | <secret>",
  );
  expect(redacted("bad line: second part", "first part\nsecond part\n")).toBe("bad line: <secret>");
});

test("a very short secret is hidden as a word, and an empty one hides nothing", () => {
  expect(redacted("pin 12 in 2012", "12", "")).toBe("pin <secret> in 2012");
});
