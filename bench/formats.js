// Times one key's read and write at the end of a 5 MB file, in each syntax. Fails if one takes more than 2 s.
import { buildSync } from "esbuild";

const BYTES = 5e6;
const LIMIT_MS = 2000;

/** The file's name, the text before the keys, one key, and the text after them. */
const FILES = [
  ["config.yml", "main:\n", (key) => `  ${key}: some text # note\n`, ""],
  ["blocks.yml", 'base: &base\n  "a b": "x\\n"\nmain:\n  <<: *base\n', (key) => `  ${key}: |-\n    some text\n`, ""],
  ["wrapped.yml", 'main:\n  note: "two\n    lines"\n', (key) => `  ${key}: some text\n`, ""],
  ["config.json", '{\n  "main": {\n', (key) => `    "${key}": "some text",\n`, '    "end": 0\n  }\n}\n'],
  ["config.toml", "[main]\n", (key) => `${key} = "some text" # note\n`, ""],
  ["config.ini", "[main]\n", (key) => `${key} = some text ; note\n`, ""],
  [".env", "", (key) => `${key}="some text" # note\n`, ""],
  ["config.sh", "", (key) => `export ${key}="some text"\n`, ""],
  ["config.php", "<?php\nreturn [\n", (key) => `  '${key}' => 'some text', // note\n`, "];\n"],
  ["settings.py", "", (key) => `${key} = 'some text'  # note\n`, ""],
  ["config.js", "module.exports = {\n", (key) => `  ${key}: 'some text', // note\n`, "};\n"],
  ["config.rb", "", (key) => `app['${key}'] = 'some text'\n`, ""],
  ["config.pl", "{\n", (key) => `  ${key} => 'some text',\n`, "};\n"],
  ["config.exs", "config :app,\n", (key) => `  ${key}: "some text",\n`, "  end: 0\n"],
  ["config.lua", "", (key) => `${key} = "some text" -- note\n`, ""],
  ["config.xml", "<main>\n", (key) => `  <${key}>some text</${key}>\n`, "</main>\n"],
  ["app.properties", "", (key) => `${key}=some text\n`, ""],
  ["app.service", "[Service]\n", (key) => `${key}=some text\n`, ""],
  ["nginx.conf", "server {\n", (key) => `  ${key} some text; # note\n`, "}\n"],
  ["redis.conf", "", (key) => `${key} some text\n`, ""],
];

const { outputFiles } = buildSync({
  entryPoints: [`${import.meta.dirname}/../src/formats/config-file.ts`],
  bundle: true,
  write: false,
  platform: "node",
  format: "esm",
  mainFields: ["module", "main"],
  banner: {
    js: `const require = process.getBuiltinModule("module").createRequire(${JSON.stringify(import.meta.url)});`,
  },
});
const { openConfigFile } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);

// Names given as arguments choose among the files.
const chosen = FILES.filter(([name]) => process.argv.length === 2 || process.argv.includes(name));
console.log("| file | open and read | write and read back | all | processor time |\n|---|---|---|---|---|");
for (const [name, head, line, tail] of chosen) {
  const lines = Array.from({ length: BYTES / line("key_000000").length }, (_, n) => line(`key_${n + 100_000}`));
  const file = (last) => Buffer.from(head + lines.join("") + last + tail);
  const [before, after] = [file(line("wanted")), file(line("wanted").replace("some text", "other text"))];
  const [start, usage] = [performance.now(), process.cpuUsage()];
  const opened = openConfigFile(name, before);
  const held = opened.read(["wanted"]);
  const read = performance.now();
  const written = opened.with([{ path: ["wanted"], value: { kind: "string", text: "other text" } }]);
  const end = performance.now();
  const { user, system } = process.cpuUsage(usage);
  if (held !== "some text" || !after.equals(written.bytes)) throw new Error(`${name} was misread or miswritten`);
  if (end - start > LIMIT_MS) process.exitCode = 1;
  const times = [read - start, end - read, end - start, (user + system) / 1000].map((ms) => `${Math.round(ms)} ms`);
  console.log(`| ${name} | ${times.join(" | ")} |`);
}
