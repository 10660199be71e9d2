import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { yamlFlowString, yamlString } from "../../../src/formats/yaml/scalar.js";

test.each(["two words", "/var/www/a", "https://a.example/b?c=1#d", "1.2.3", "10M", "été"])("%j stays plain", (text) => {
  expect(yamlString(text)).toBe(text);
});

test.each(["", "on", "No", "010", "12:30", "1e3", "1_000", "2031-02-28", "=", "#a", "a: b"])("%j is quoted", (text) => {
  expect(yamlString(text)).toBe(`'${text}'`);
});

test("what YAML 1.1 takes for a line break is escaped", () => {
  expect(yamlString("a\n\x85\u2028")).toBe('"a\\n\\u0085\\u2028"');
});

test("any string reads back in both versions of YAML", () => {
  const tricky = fc.string({ unit: fc.constantFrom(..."01.e_:x+- #'\"\\,[{?\t\n"), maxLength: 5 });
  const style = fc.constantFrom("plain", "single", "double");
  const readsBack = (text, prefer, version) => {
    const document = `a: ${yamlString(text, prefer)}\nb: [${yamlFlowString(text, prefer)}]`;
    expect(parse(document, { version })).toEqual({ a: text, b: [text] });
  };
  const texts = fc.oneof(tricky, fc.string({ unit: "binary" }));
  fc.assert(fc.property(texts, style, fc.constantFrom("1.1", "1.2"), readsBack), { seed: 1, numRuns: 2_000 });
});
