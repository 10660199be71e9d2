import fc from "fast-check";
import { expect, test } from "vitest";
import { readExcerpt } from "../../../src/formats/yaml/excerpt.js";
import { parseFull } from "../../../src/formats/yaml/full.js";
import { parseSimple, UNUSUAL } from "../../../src/formats/yaml/simple.js";
import { parseYaml } from "../../../src/formats/yaml/tree.js";

const parse = (text) => parseYaml(text, "a.yml");
const values = (text) => parse(text).entries.map(({ value }) => value);

test("scalars keep their source text, style and range", () => {
  const text = "a: 007 # c\nb: 'it''s'\nc:   # c\nd: ~\ne: |\n  x\n  y\n\nf: !!str null\n";
  expect(values(text).map((node) => [node.text, node.style, node.isNull, text.slice(node.start, node.end)])).toEqual([
    ["007", "plain", false, "007"],
    ["it's", "single", false, "'it''s'"],
    ["", "plain", true, ""],
    ["~", "plain", true, "~"],
    ["x\ny\n", "literal", false, "|\n  x\n  y"],
    ["null", "plain", false, "null"],
  ]);
});

test("a file of comments holds no document, and a repeated key is kept", () => {
  expect(parse("# only\n---\n")).toBeUndefined();
  expect(parse("#\tonly\n---\n")).toBeUndefined();
  expect(values("a: 1\na: 2\n")).toHaveLength(2);
});

test("an alias reads as its target at its own place, and merged keys yield to the map's own", () => {
  const text = "a: &base { x: 1, y: 2 }\nb: *base\nc:\n  <<: *base\n  y: 3\n";
  const [a, b, c] = values(text);
  expect(a.anchor).toBe("base");
  expect([b.alias, b.anchor, text.slice(b.start, b.end), b.entries]).toEqual(["base", undefined, "*base", a.entries]);
  expect(c.entries.map(({ key, value, merged }) => [key, value.text, merged])).toEqual([
    ["x", "1", true],
    ["y", "3", undefined],
  ]);
});

test.each([
  ["a:\n\tb: canary\n", /^a.yml:2: .*tab/],
  ['x: 1\na: "canary\nb: [\n', /^a.yml:2: .*quote is not closed/],
  ["a: “canary: b”\n", /^a.yml:1: .*smart/],
  ['a: "\\canary"\n', /^a.yml:1: .*backslash/],
  ["a: *canary\n", /^a.yml:1: .*no anchor/],
  ["a: &canary [*canary]\n", /^a.yml:1: .*no anchor/],
  ["a: |canary\n", /^a.yml:1: /],
  ["a: 1\nb:canary\n", /^a.yml:2: .*space after the colon/],
  ["a: [canary\n", /^a.yml:1: .*bracket/],
  ["a: 1\n---\nb: canary\n", /^a.yml:3: .*second/],
])("%j is refused with its line and cause, and without its text", (text, message) => {
  expect(() => parse(text)).toThrow(message);
  expect(() => parse(text)).not.toThrow(/canary/);
});

test("nesting and alias expansion have limits", () => {
  expect(parse(`${"[".repeat(64)}a${"]".repeat(64)}`).kind).toBe("list");
  expect(() => parse(`${"[".repeat(65)}${"]".repeat(65)}`)).toThrow("limit of 64");
  expect(() => parse("[".repeat(500_000))).toThrow("limit of 64");
  expect(() => parse("- ".repeat(500_000))).toThrow("limit of 64");
  const bomb = Array.from({ length: 30 }, (_, n) => `k${n + 1}: &k${n + 1} [*k${n}, *k${n}]`);
  expect(() => parse(`k0: &k0 x\n${bomb.join("\n")}`)).toThrow("limit of 10000");
});

test("what PyYAML and people usually write needs no library", () => {
  const text =
    "---\nid: a\n_perm:\n  main:\n    urls:\n    - /a\n    - k: ''\n    none: []\nt: [a, 'b']\np: { secret: x }\n";
  expect(parseSimple(text)).toEqual(parseFull(text, "a.yml"));
});

test("anchors, block scalars, escapes and quoted keys need no library either", () => {
  const text = 'a: &a\n  "*": "x\\n" #\tc\nb:\n  <<: *a\n  two words: |- # c\n    x\n\n     y\n\nc:\n- >\n  x\n  y\n';
  expect(parseSimple(text)).toEqual(parseFull(text, "a.yml"));
});

test("an unusual value costs the library its own entry, and no more", () => {
  const text = 'a:\n  b: "x\n    y"\n  c:\n  - [1,\n    2]\n# z\n  d: wrapped\n    text\ne: !t 1\n';
  const asked = [];
  const spy = (all, start, ...rest) => asked.push(all[start]) && readExcerpt(all, start, ...rest);
  expect(parseSimple(text, spy)).toEqual(parseFull(text, "a.yml"));
  expect(asked).toEqual(["b", "c", "d", "e"]);
});

test("the simple reader agrees with the library, or gives up", () => {
  const mostly = (usual, odd) =>
    fc.oneof({ weight: 8, arbitrary: fc.constantFrom(...usual) }, { weight: 1, arbitrary: odd });
  const noise = fc.string({ unit: fc.constantFrom(..."ab1 :#-'\",[]{}&*!|.?~\\\té\xa0\u2028"), maxLength: 6 });
  const line = fc.tuple(
    fc.constantFrom("", "", "", "", "  ", "  ", " ", "    "),
    mostly(
      ["a: ", "b.c: ", "k:", "k:", "- ", "- a: ", "-", "- - ", "", "---", "'q': ", "a b: ", "<<: ", "k: &a "],
      noise,
    ),
    mostly(
      [
        "",
        "",
        "x y",
        "-1",
        "a:b#c",
        "'q''r'",
        '"s"',
        "null",
        "|\n  x",
        ">-\n    x",
        "|-",
        "*a",
        '"\\t\\u00e9"',
        "[a, 'b' ]",
        "{ f: x/y, g: 1 }",
        "[]",
        ...["[a,\n    [b]]", '"x\n    y"', "x\n    y", "|+\n    x", "!t x", "{ a: [1] }"],
      ],
      noise,
    ),
    mostly(["\n", "\n", "\n", " # c\n", "\r\n", "  \n\n"], fc.constantFrom("", "#c\n", "\n # c\n")),
  );
  let read = 0;
  const agree = (lines) => {
    const text = lines.flat().join("");
    const simple = parseSimple(text, readExcerpt);
    if (simple === UNUSUAL) return;
    read++;
    expect(simple).toEqual(parseFull(text, "a.yml"));
  };
  fc.assert(fc.property(fc.array(line, { maxLength: 5 }), agree), {
    seed: 1,
    numRuns: 10_000,
  });
  expect(read).toBeGreaterThan(2_000);
});

test("of many mistakes, the first is told", () => {
  expect(() => parse(`a: 1\n${'b: "\\q"\n'.repeat(1_000)}`)).toThrow(/^a.yml:2: .*backslash/);
  expect(() => parse(`a: 1\n${"]\n".repeat(1_000)}`)).toThrow(/^a.yml:2: /);
});
