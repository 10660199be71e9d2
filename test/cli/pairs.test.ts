import { expect, test } from "vitest";
import { parsePairs } from "../../src/cli/pairs.js";

test("pairs are decoded as a query is, and may be empty", () => {
  expect([...parsePairs("a=1+2%2B3&b=&__proto__=x=y&&c=100%")]).toEqual([
    ["a", "1 2+3"],
    ["b", ""],
    ["__proto__", "x=y"],
    ["c", "100%"],
  ]);
});

test("a stray & and a repeated key are refused, and no value is quoted", () => {
  expect(() => parsePairs("password=salt&pepper")).toThrow(
    /^part 2 of -a is not key=value; write an & in a value as %26$/,
  );
  expect(() => parsePairs("a=1&a=2")).toThrow("a: is given twice");
});
