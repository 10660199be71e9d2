import { expect, test } from "vitest";
import { openConfigFile } from "../../src/formats/config-file.js";
import { parseConfig } from "../../src/formats/syntaxes.js";
import { edit, newValue, open, refusal } from "./edit.js";

const write = (key, value) => ({ path: [key], value: newValue(value) });

test.each([
  ["/a/.env.production", "", "env"],
  ["/a/config.yml.dist", "", "YAML"],
  ["/a/.env.php", "", "PHP"],
  ["/a/b.service.d/override.conf", "[Service]\n", "systemd unit"],
  ["/a/conf.php", ";<?php exit;\n[a]\nb = 1\n", "INI"],
  ["/a/config", "<?php $a = 1;", "PHP"],
  ["/a/run", "#!/bin/sh\na=1\n", "shell"],
  ["/a/node.js.conf", "server {\n  listen 80;\n}\n", "nginx"],
  ["a.conf", "# note\nNAME=a\n", "env"],
  ["a.conf", "[a]\nb = c d\n", "INI"],
  ["a.conf", '[a]\nb = "c d"\n', "TOML"],
  ["a.conf", "# note\na:\n  b: 1\n", "YAML"],
  ["a.conf", '// note\n{ "a": 1 }', "JSON"],
  ["a.cfg", "DEBUG = False\nKEY = 'a'\n", "Python"],
  ["a.conf", "a = 1\nb = c\n", "a plain config file"],
])("%s holding %j is %s", (path, text, name) => {
  expect(parseConfig(path, text).syntax.name).toBe(name);
});

test.each([
  ["a.json", '{\n"x": canary\n}'],
  ["a.conf", '{\n"x": canary\n}'],
  ["a.yml", "x: 1\ny: [canary\n"],
  ["a.toml", "x = 1\nx = 'canary'\n"],
  ["a.ini", "x = 1\n[canary\n"],
  [".env", "x=1\ny='canary\n"],
  [".env", "x=1\n<<<<<<< canary\n"],
  ["a.php", "<?php $x = 1;\n$y = ['canary';"],
  ["a.py", "x = 1\ncanary =\n"],
  ["a.py", "x = 1\ny = 'canary\nz = 'a\n"],
  ["a.js", "x = 1\ncanary)"],
  ["a.xml", "<a>\n</canary>"],
])("a broken %s is refused with its line, and without its text: %j", (name, text) => {
  expect(refusal(() => open(name, text))).toMatch(new RegExp(`^unparsable: ${name}:2: (?!.*canary)`));
});

test.each([
  ["a.json", "["],
  ["a.yml", "["],
  ["a.toml", "x = {"],
  ["a.toml", "x."],
  ["a.php", "("],
  ["a.js", "`${"],
  ["a.sh", "$("],
  ["a.xml", "<a>"],
  ["a.conf", "a {\n"],
])("nesting in %s has a limit: %j", (name, level) => {
  expect(refusal(() => open(name, `${level.repeat(10_000)}x = 1`))).toMatch(/^limit: .*64/);
});

test("size has a limit, before a write and after it", () => {
  const large = "a".repeat(16 * 1024 * 1024);
  expect(refusal(() => open(".env", `x=${large}`))).toMatch(/^limit: .*16 MiB/);
  expect(refusal(() => edit(".env", "x=", "x", large))).toMatch(/^limit: .*16 MiB/);
});

test.each([
  ["UTF-8 with a mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16LE", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-16BE without a mark", (text) => Buffer.from(text, "utf16le").swap16()],
  ["Latin-1", (text) => Buffer.from(text, "latin1")],
  ["UTF-8 with a stray byte", (text) => Buffer.concat([Buffer.from(`${text};`), Buffer.of(0xe9)])],
])("%s stays what it is", (_, encode) => {
  const file = openConfigFile("a.ini", encode("x = é\r\n; ç\r\n"));
  expect(file.read(["x"])).toBe("é");
  expect(Buffer.from(file.with([write("x", "à")]).bytes)).toEqual(encode("x = à\r\n; ç\r\n"));
});

test("a character that a legacy encoding lacks is refused", () => {
  const file = openConfigFile("a.ini", Buffer.from("; é\nx = a\n", "latin1"));
  expect(refusal(() => file.with([write("x", "東")]))).toMatch(/^unrepresentable: a.ini:2: .*UTF-8/);
});

test("several keys are written at once, and the one at fault is named", () => {
  const file = open("a.service", "a=1\nb=2\n");
  expect(String(file.with([write("b", "x"), write("a", "long"), write("b", "y")]).bytes)).toBe("a=long\nb=y\n");
  expect(() => file.with([write("a", "x"), write("b", " y")])).toThrow('a.service:2: key "b"');
  expect(file.read(["a"])).toBe("1");
});
