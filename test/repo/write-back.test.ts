import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { declare } from "../../src/repo/write-back.js";
import { PANEL, repoOf } from "./fixture.js";

function editsIn(repo, values, where) {
  const declarations = Object.entries(values).map(([id, value]) => ({ option: PANEL.options.get(id), value }));
  return declare(repo, "blog", PANEL, declarations, where);
}

function edits(files, values, where) {
  return Object.fromEntries([...editsIn(repoOf(files), values, where)].map(([file, bytes]) => [file, `${bytes}`]));
}

test.each([
  ["# top\nrate:   5   # low\ntitle: 'a'\n", { rate: 6, title: "it's" }, "# top\nrate:   6   # low\ntitle: 'it''s'\n"],
  ['open: yes\nrate: "5"', { open: false, rate: 6 }, 'open: no\nrate: "6"'],
  ["title:   # none\nmotto: a\n", { title: "007", motto: "None" }, "title: '007'   # none\nmotto: \"None\"\n"],
  [
    "main:\n  look:\n    about: a # c\n",
    { about: "x\n\n y" },
    "main:\n  look:\n    about: |- # c\n      x\n\n       y\n",
  ],
  ["about: | # c\n  x\n  y\n\n# next\nrate: 1\n", { about: "z" }, "about: z # c\n\n# next\nrate: 1\n"],
  ["about: a\n   # indented\n", { about: "x\ny" }, 'about: "x\\ny"\n   # indented\n'],
  ["topics:\n- a # one\n# two\n- b\nrate: 1", { topics: ["c", "b"] }, "topics:\n- c\n# two\n- b\nrate: 1"],
  ["topics: # c\n  - a\nrate: 1", { topics: [] }, "topics: [] # c\nrate: 1"],
  ["topics: ['a']", { topics: ["b", "c"] }, "topics: ['b', 'c']"],
  ["{ title: a }", { title: "a, b", rate: 1 }, "{ title: 'a, b', rate: 1 }"],
  ["title: &t a\nmotto: *t\ntopics: [*t]", { title: "b" }, "title: &t b\nmotto: a\ntopics: [a]"],
  ["title: &t a\nmotto: *t\n", { motto: "b" }, "title: &t a\nmotto: b\n"],
  ["x-a: &a { rate: 1 }\n<<: *a\n", { rate: 2 }, "x-a: &a { rate: 2 }\n<<: *a\n"],
  ["# only", { rate: 1, colour: "#fff" }, "# only\nrate: 1\ncolour: '#fff'\n"],
  ["---\r\nrate: 1\r\n...\r\n", { about: "x\ny\n" }, "---\r\nrate: 1\r\nabout: |\r\n  x\r\n  y\r\n...\r\n"],
  ["{}\n", { open: true }, "open: true\n"],
  ["password: { secret: a } # c\n", { password: { age: "A\nB\n" } }, "password: # c\n  age: |\n    A\n    B\n"],
  ["password:\n  age: |\n    A\nrate: 1", { password: { secret: "b" } }, "password: { secret: b }\nrate: 1"],
])("%j with %j changes no more than it must", (before, values, after) => {
  expect(edits({ "apps/blog.yaml": before }, values)).toEqual({ "apps/blog.yaml": after });
});

test("JSON stays JSON, with its indentation", () => {
  expect(edits({ "apps/blog.json": '{\n\t"rate": 1 // c\n}\n' }, { rate: 2, topics: ["a"] })).toEqual({
    "apps/blog.json": '{\n\t"rate": 2,\n\t"topics": ["a"] // c\n}\n',
  });
  expect(edits({ "apps/blog.json": "{}" }, { password: { secret: "a" }, rate: 1 })).toEqual({
    "apps/blog.json": '{\n  "password": { "secret": "a" },\n  "rate": 1\n}',
  });
});

test("the encoding stays, and a file that would not change is left out", () => {
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
  const repo = repoOf({ "apps/blog.yaml": utf16("title: a\r\n") });
  expect(editsIn(repo, { title: "é" }).get("apps/blog.yaml")).toEqual(utf16("title: é\r\n"));
  expect(editsIn(repo, { title: "a" }).size).toBe(0);
});

test("a key goes to the file that holds it, or to the override on request", () => {
  const files = { "apps/blog.yaml": "rate: 1\ntitle: a\n", "hosts/alpha/blog.yaml": "rate: 2\n" };
  expect(edits(files, { rate: 3, motto: "b" })).toEqual({
    "apps/blog.yaml": "rate: 1\ntitle: a\nmotto: b\n",
    "hosts/alpha/blog.yaml": "rate: 3\n",
  });
  expect(edits(files, { title: "b" }, "override")).toEqual({ "hosts/alpha/blog.yaml": "rate: 2\ntitle: b\n" });
  expect(edits({ "hosts/alpha/blog.yaml": "" }, { rate: 1 })).toEqual({ "hosts/alpha/blog.yaml": "rate: 1\n" });
  expect(edits({}, { rate: 1 })).toEqual({ "apps/blog.yaml": "rate: 1\n" });
});

test("a new file names the app's schema, where there is one", () => {
  expect(edits({ "schemas/blog.json": "{}" }, { rate: 1 })).toEqual({
    "apps/blog.yaml": "# yaml-language-server: $schema=../schemas/blog.json\nrate: 1\n",
  });
});

test("content goes to the file that is referred to, unless another option or host shares it", () => {
  const logo = { bytes: Buffer.from("png") };
  const files = { "apps/blog.yaml": "about: { file: a.md }\nlogo: { file: b.png }\n" };
  expect(edits(files, { about: "x", logo })).toEqual({ "a.md": "x\n", "b.png": "png" });
  expect(edits({}, { logo })).toEqual({
    "files/blog/logo": "png",
    "apps/blog.yaml": "logo: { file: files/blog/logo }\n",
  });
  expect(edits(files, { logo }, "override")).toEqual({
    "hosts/alpha/files/blog/logo": "png",
    "hosts/alpha/blog.yaml": "logo: { file: hosts/alpha/files/blog/logo }\n",
  });
  expect(edits({ "apps/blog.yaml": "title: { file: a }\nmotto: { file: a }" }, { title: "x" })).toEqual({
    "apps/blog.yaml": "title: x\nmotto: { file: a }",
  });
});

test("a secret is never written in the clear, nor anything outside the repo", () => {
  expect(() => edits({}, { password: "Plum-tree-7431" })).toThrow("in the clear");
  expect(() => edits({ "apps/blog.yaml": "title: { secret: a }" }, { title: "b" }, "override")).toThrow("in the clear");
  expect(() => edits({ "apps/blog.yaml": "about: { file: ../a }" }, { about: "b" })).toThrow("outside");
});

test("an edit that would change another key is refused", () => {
  expect(() => edits({ "apps/blog.yaml": "topics: [&a x]\ntitle: *a" }, { topics: ["y"] })).toThrow("by hand");
});

test("any text reads back from any kind of place", () => {
  const places = ["about: a\n", "about: >\n  a\n  b\n", "about: 'a'\r\n", "about:\n", "", "about: !!str\n  a\n  b\n"];
  const repos = places.map((place) => repoOf({ "apps/blog.yaml": `rate: 1\n${place}open: true\n` }));
  const text = fc.string({ unit: fc.constantFrom(..."ab \n\n\t#:-'\"\\|\r“”é\x85"), minLength: 2, maxLength: 8 });
  const readsBack = (repo, about) => {
    const after = editsIn(repo, { about }).get("apps/blog.yaml");
    expect(parse(`${after}`)).toEqual({ rate: 1, about, open: true });
  };
  fc.assert(fc.property(fc.constantFrom(...repos), text, readsBack), { seed: 1, numRuns: 1_000 });
});

test.each([
  [{ yes: "false", no: "true" }, "", "true"],
  [{ yes: "0", no: "1" }, "open: 0\n", "1"],
  [{ yes: "enabled", no: "disabled" }, "open: enabled\n", "false"],
])("a boolean that is spelled %j is written so that it reads back", (words, before, expected) => {
  const option = { ...PANEL.options.get("open"), ...words };
  const written = declare(repoOf({ "apps/blog.yaml": before }), "blog", PANEL, [{ option, value: false }]);
  expect(String(parse(`${written.get("apps/blog.yaml")}`).open)).toBe(expected);
});
