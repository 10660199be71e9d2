import { expect, test } from "vitest";
import { parseDuration } from "../../src/config/duration.js";

test.each([
  ["500ms", 500],
  ["90s", 90_000],
  ["1.5h", 5_400_000],
  ["1d 12h", 129_600_000],
  ["2h30m", 9_000_000],
  ["1w", 604_800_000],
])("%s is %i ms", (text, ms) => {
  expect(parseDuration(text)).toBe(ms);
});

test.each(["", "5", "0s", "-1s", "5 minutes", "1M", "s", "1h30"])("%j is no duration", (text) => {
  expect(parseDuration(text)).toBeUndefined();
});
