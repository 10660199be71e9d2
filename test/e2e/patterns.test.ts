import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { compilePattern } from "../../src/patterns/pattern.js";
import { Problem } from "../../src/problems/problem.js";

const PYTHON = `
import json, re, sys, warnings
warnings.simplefilter("ignore")
def verdicts(source, texts):
    try: pattern = re.compile(source)
    except re.error: return None
    return [[bool(pattern.match(text)), bool(pattern.search(text))] for text in texts]
json.dump([verdicts(*case) for case in json.load(sys.stdin)], sys.stdout)
`;

const words = (text) => fc.constantFrom(...text.split(" "));
const joined = (part, maxLength, separator = "") =>
  fc.array(part, { minLength: 1, maxLength }).map((parts) => parts.join(separator));
const concat = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));

const member = words("a B é 1 _ . a-c A-Z à-ÿ \\w \\W \\d \\D \\s \\S \\- \\] \\n \\b \\@ $ * 😀");
const characterClass = concat(words("[ [^ [] [-"), joined(member, 3), words("] -]"));
const single = words("a b A é É 1 _ - . \\. \\w \\W \\d \\D \\s \\S \\n \\x61 \\141 \\@ \\- ] } {x} 😀");
const anchor = words("^ $ \\A \\Z \\b (?#note) (?<=a) (?<!\\w)");
const quantifier = fc.constantFrom("", "", "", "*", "+", "?", "*?", "+?", "{2}", "{,2}", "{1,}", "{1,2}?");
const { alternatives } = fc.letrec((tie) => ({
  alternatives: joined(joined(fc.oneof(anchor, tie("repeated"), tie("repeated")), 3), 2, "|"),
  repeated: concat(fc.oneof({ maxDepth: 2 }, single, characterClass, tie("group")), quantifier),
  group: concat(words("( (?: (?= (?! (?i: (?-i: (?s: (?m:"), tie("alternatives"), fc.constant(")")),
}));
const flags = fc.constantFrom("", "", "", "(?i)", "(?m)", "(?s)", "(?a)", "(?x)", "(?is)");
const text = fc.string({ unit: fc.constantFrom(..."aaabABéÉ1٣_-. \n\r\u00a0\x1c]@😀"), maxLength: 4 });

function compare(cases) {
  const input = JSON.stringify(cases);
  const expected = JSON.parse(execFileSync("python3", ["-c", PYTHON], { input, encoding: "utf8", maxBuffer: 1e8 }));
  cases.forEach(([source, texts], index) => {
    const pattern = compilePattern(source);
    const ours =
      pattern instanceof Problem ? null : texts.map((text) => [pattern.matchStart(text), pattern.search(text)]);
    expect(ours, JSON.stringify([source, texts])).toEqual(expected[index]);
  });
  return expected;
}

test("generated patterns give the verdicts of Python's re", () => {
  const texts = fc.array(text, { minLength: 8, maxLength: 8 });
  const verdicts = compare(fc.sample(fc.tuple(concat(flags, alternatives), texts), { seed: 7, numRuns: 1000 }));
  expect(new Set(verdicts.flat(2))).toEqual(new Set([true, false]));
});

test("a jumble of signs is a pattern for us exactly when it is one for Python", () => {
  const jumble = joined(words("a 1 ( ) [ ] ^ - * ? { } , | \\ \\d \\q $ ."), 6);
  const cases = fc.sample(jumble, { seed: 7, numRuns: 5000 }).map((source) => [source, ["a", "a1", "-", "{,}", "]"]]);
  expect(compare(cases)).toContain(null);
});
