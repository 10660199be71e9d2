import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { generateIdentity, identityToRecipient } from "age-encryption";
import { expect, test } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { Secret } from "../../src/problems/secret.js";
import { encrypt } from "../../src/repo/age.js";
import { loadDesired } from "../../src/repo/desired.js";
import { temporaryFolder, write } from "../support/server.js";
import { PANEL, repoOf } from "./fixture.js";

async function load(files, secrets, options) {
  const repo = repoOf(typeof files === "string" ? { "apps/blog.yaml": files } : files, options);
  const { values, problems } = await loadDesired(repo, "blog", PANEL, secrets);
  const shown = ({ input }) => (input instanceof Secret ? { secret: input.reveal() } : input);
  const inputs = Object.fromEntries([...values].map(([id, declared]) => [id, shown(declared)]));
  return { values, inputs, problems, said: problems.join("\n") };
}

test.each([
  ["flat", { "apps/blog.yaml": "title: 1.10\nrate:\ntopics: [a, no]" }],
  [
    "dotted and nested",
    {
      "apps/blog.yml":
        "main.look.title: 1.10\nmain:\n  limits:\n    rate: ~\n  limits.topics:\n  - a\n  - no\n  look:\n",
    },
  ],
  [
    "with anchors",
    {
      "apps/blog.yaml": "---\nx-all: &all\n  title: !!str 1.10\n  rate: 5\n<<: *all\nrate: null\ntopics: [a, no]\n...",
    },
  ],
  ["UTF-16", { "apps/blog.yaml": Buffer.from("\ufefftitle: 1.10\r\nrate: ''\r\ntopics: [a, no]", "utf16le") }],
  ["saved with CR alone", { "apps/blog.yaml": "# ours\rtitle: 1.10\rrate:\rtopics: [a, no]\r" }],
  ["YunoHost's export", { "apps/blog.yaml": "title: 1.10\nrate: None\ntopics: \n  - a\n  - no\n" }],
  [
    "JSON",
    { "apps/blog.json": '{\n\t"$schema": "x", // ours\n\t"title": 1.10, "rate": null, "topics": ["a", "no"],\n}' },
  ],
])("a file reads the same when it is %s", async (_, files) => {
  const { inputs, said } = await load(files);
  expect([inputs, said]).toEqual([{ title: "1.10", rate: "", topics: ["a", "no"] }, ""]);
});

test("an override wins key by key, and what it hides is kept but not followed", async () => {
  const files = {
    "apps/blog.yaml": "title: a\nrate: 1\nmotto: { secret: elsewhere }",
    "hosts/alpha/blog.yaml": "\nrate: 2\nmotto: b",
  };
  const { inputs, values, said } = await load(files, { dirs: [] });
  expect([inputs, said]).toEqual([{ title: "a", rate: "2", motto: "b" }, ""]);
  const hides = { text: "1", file: "apps/blog.yaml", line: 2 };
  expect(values.get("rate")).toEqual({ input: "2", file: "hosts/alpha/blog.yaml", line: 2, hides });
});

test("all of a file's problems are reported in its order", async () => {
  const { said } = await load("Title: a\ncolour: #abc\nrate: 1\nmain.limits.rate: 2\nmain.look.open: 1\n__proto__: 1");
  expect(said.split("\n")).toEqual([
    expect.stringMatching(/^apps\/blog.yaml:1: Title: .*did you mean "title"/),
    expect.stringMatching(/:2: colour: .*quote it/),
    expect.stringMatching(/:4: rate: is given twice, first on line 3/),
    expect.stringMatching(/:5: main.look.open: .*"main.limits.open"/),
    expect.stringMatching(/:6: __proto__: is an unknown option/),
  ]);
});

test.each([
  ["password: !canary", "tag in YAML"],
  ["password: &canary", "anchor in YAML"],
  ["password: {canary}", "quote text"],
  ["password: “canary”", "smart"],
  ["password:canary", "space after"],
  ["topics:\n  - #canary", "quote it"],
  ["topics: [[canary]]", "only text"],
  ["password: { age: canary }", "armored"],
  ["password: { secret: ../canary }", "file name"],
])("%j is an error that does not quote the value", async (text, cause) => {
  const { problems, said } = await load(text);
  expect(problems).toMatchObject([{ severity: "error", line: 1, message: expect.stringContaining(cause) }]);
  expect(said).not.toContain("canary");
});

test("text that may have been cut short, or meant as empty, gets a warning", async () => {
  const { inputs, problems } = await load("title: Room #4\nmotto: None\nabout: a # fine");
  expect(inputs).toEqual({ title: "Room", motto: "None", about: "a" });
  expect(problems.map(({ severity, line }) => `${severity} ${line}`)).toEqual(["warning 1", "warning 2"]);
});

test("encrypted text with no key above it gets a warning", async () => {
  const { problems } = await load("about: |\n  -----BEGIN AGE ENCRYPTED FILE-----\n  YWdl\n");
  expect(problems).toMatchObject([{ severity: "warning", message: expect.stringContaining('"age:"') }]);
});

test("a file reference is bytes for a file option and text for any other", async () => {
  const bytes = Buffer.from([0xff, 0, 10]);
  const text = "logo: { file: files/a.png }\nabout: { file: files/b }";
  const { inputs } = await load({ "apps/blog.yaml": text, "files/a.png": bytes, "files/b": "\ufeffa\nb\n" });
  expect(inputs).toEqual({ logo: { bytes, name: "a.png" }, about: "a\nb\n" });
});

test.each([
  ["../private", "leads outside"],
  ["link", "leads outside"],
  ["/etc/hostname", "from the root"],
  [".git/config", "into .git"],
  ["git/config", "into .git"],
  ["apps", "not a regular file"],
  ["none", "does not exist"],
])("the file %s is refused at its reference", async (path, cause) => {
  const prepare = (dir) => {
    symlinkSync("../private", `${dir}/link`);
    symlinkSync(".git", `${dir}/git`);
  };
  const files = { "apps/blog.yaml": `about: { file: ${path} }`, "../private": "x", ".git/config": "x" };
  const { said, inputs } = await load(files, undefined, { prepare });
  expect(said).toMatch(new RegExp(`^apps/blog.yaml:1: about: .*${cause}`));
  expect(inputs).toEqual({});
});

test("an app's file that links out of the repo is not read", async () => {
  const prepare = (dir) => symlinkSync("../../private", `${dir}/apps/blog.yaml`);
  const { said } = await load({ "../private": "title: a" }, undefined, { prepare });
  expect(said).toBe("apps/blog.yaml: leads outside the desired state");
});

test("secrets come from the first folder that has them, and from age in a block or folded", async () => {
  const home = temporaryFolder();
  const identity = await generateIdentity();
  write(join(home, "key"), `# created today\n${identity}\n`);
  write(join(home, "second/mail"), "plum\n");
  const armored = (await encrypt("pear\n", [await identityToRecipient(identity)])).replaceAll("\n", "\n    ");
  const text = `password: { secret: mail }\ntitle:\n  age: |\n    ${armored}\nmotto: { age: "${armored}" }`;
  const secrets = { dirs: [join(home, "first"), join(home, "second")], ageKey: join(home, "key"), ownKeys: [] };
  const pear = { secret: "pear" };
  expect((await load(text, secrets)).inputs).toEqual({ password: { secret: "plum" }, title: pear, motto: pear });

  const unresolved = await load(text);
  expect([unresolved.values.size, unresolved.inputs.title, unresolved.said]).toEqual([3, undefined, ""]);
  expect((await load(text, { dirs: [] })).said).toMatch(/\[secrets\] dir.*\n.*age_key/);
  write(join(home, "key"), await generateIdentity());
  expect((await load(text, secrets)).said).toMatch(/not for this host's key; encrypt it to age1/);
  write(join(home, "key"), "AGE-SECRET-KEY-1CANARY");
  expect((await load(text, secrets)).said).toMatch(/^(?!.*CANARY).*damaged age key$/s);
});

test("the host's own keys are no app's secrets, though they share the folder", async () => {
  const config = join(temporaryFolder(), "config.toml");
  write(config, 'secrets = { dir = ".", age_key = "key" }\nhttp = { listen = "127.0.0.1:1", token_file = "token" }');
  for (const name of ["key", "token"]) write(join(config, "..", name), "canary");
  const text = "title: { secret: key }\nmotto: { secret: token }\nabout: { secret: config.toml }";
  const { problems } = await load(text, loadConfig({ config }, {}).secrets);
  expect(problems.map(({ code }) => code)).toEqual(Array(3).fill("secret_reserved"));
});
