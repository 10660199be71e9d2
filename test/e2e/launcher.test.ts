import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildCommand } from "../../scripts/build/command.js";
import { licencesOf } from "../../scripts/build/licences.js";
import { recordCache } from "../../scripts/build/warm-up.js";
import { BLOG, CLI, Server, temporaryFolder, write } from "../support/server.js";

const PROGRAM = `
  import { createHash } from "node:crypto";
  import { existsSync } from "node:fs";
  import { Hono } from "hono";
  import { html } from "hono/html";
  import { parse } from "yaml";
  const tasks = {
    greet: () => "hello",
    letters: () => /^[“é]+😀$/u.test("“é😀") + " →",
    exists: () => existsSync("/no/such/file"),
    folder: () => import.meta.dirname,
    hash: () => createHash("md5").update("").digest("hex"),
    yaml: () => parse("a: [1, 2]").a.length,
    hono: () => new Hono().routes.length + html\`<b>\${"<"}</b>\`,
    later: async () => (await import("yaml")).parse("3") + (await import("node:os")).EOL.length,
  };
  Promise.resolve(tasks[process.argv[2]]()).then((result) => console.log(String(result)));`;

/** Says, as the run ends, which chunks were loaded, whether each came from its cache, and if `node:crypto` was. */
const SPY = `process.on("exit", () => {
  const chunks = [...require(process.argv[1]).chunks].map(([name, { script }]) => [name, script.cachedDataRejected === false]);
  const crypto = process.moduleLoadList.includes("NativeModule crypto");
  require("node:fs").writeSync(3, JSON.stringify({ cached: Object.fromEntries(chunks), crypto }));
});`;

function spyOn(cli, args, { preload = "", flags = [], env = {} } = {}) {
  const spy = join(temporaryFolder(), "spy.cjs");
  write(spy, `${preload}\n${SPY}`);
  const options = { env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit", "pipe"] };
  const { output } = spawnSync(process.execPath, [...flags, "--require", spy, cli, ...args], options);
  return { printed: output[1].trim(), ...JSON.parse(output[3]) };
}

async function built() {
  const root = temporaryFolder();
  const dist = join(root, "dist");
  write(join(root, "main.ts"), PROGRAM);
  const inputs = await buildCommand(join(root, "main.ts"), dist);
  const cli = join(dist, "cli.js");
  recordCache(cli, ["greet"]);
  const bundle = join(dist, "chunks/main.js");
  return { dist, cli, inputs, bundle, cache: `${bundle}.cache`, run: (task, options) => spyOn(cli, [task], options) };
}

describe("loading", () => {
  test("a library or one of Node's modules is loaded only when it is used", async () => {
    const { run } = await built();
    expect(run("greet")).toEqual({ printed: "hello", cached: { main: true }, crypto: false });
    expect(run("hash")).toMatchObject({ printed: "d41d8cd98f00b204e9800998ecf8427e", crypto: true });
    expect(run("yaml")).toEqual({ printed: "2", cached: { main: true, yaml: false }, crypto: false });
    expect(run("hono")).toMatchObject({ printed: "0<b>&lt;</b>", cached: { hono: false } });
    expect(run("later").printed).toBe("4");
  });

  test("a preloaded patch of node:fs takes effect", async () => {
    const { run } = await built();
    expect(run("exists", { preload: 'require("node:fs").existsSync = () => "patched";' }).printed).toBe("patched");
  });

  test("a bundle is ASCII, and means the same", async () => {
    const { run, bundle } = await built();
    expect(run("letters").printed).toBe("true →");
    expect(readFileSync(bundle, "utf8")).toMatch(/^\p{ASCII}+$/u);
  });

  test("the program's folder is that of the command", async () => {
    const { run, dist } = await built();
    expect(run("folder").printed).toBe(dist);
  });

  test("the licences of the bundled libraries are collected", async () => {
    const licences = licencesOf((await built()).inputs);
    expect(licences.match(/^(hono|yaml) \d.*$/gm)).toHaveLength(2);
    expect(licences).toContain("Copyright Eemeli Aro");
  });
});

describe("the code cache", () => {
  test("serves the real command", () => {
    expect(spyOn(CLI, ["--version"]).cached).toMatchObject({ main: true });
    expect(spyOn(CLI, ["plan", "--help"]).cached).toEqual({ plan: true });
    expect(spyOn(CLI, ["apply", "--help"]).cached).toEqual({ apply: true });
  });

  test("serves a plan that finds nothing to do, which loads no other part of the code", async () => {
    const server = new Server({ blog: BLOG });
    server.desire("blog", "theme: dark\n");
    const loaded = () => spyOn(CLI, ["plan"], { env: server.places }).cached;
    expect(loaded()).toEqual({ plan: true, reading: true, syntaxes: true, writing: true });
    await server.run("apply");
    expect(loaded()).toEqual({ plan: true });
  });

  test("grows with each recorded run, and is never written by an ordinary one", async () => {
    const { run, cli, dist } = await built();
    run("yaml");
    expect(readdirSync(join(dist, "chunks")).filter((name) => name.endsWith(".cache"))).toEqual(["main.js.cache"]);
    recordCache(cli, ["yaml"]);
    expect(run("yaml").cached).toEqual({ main: true, yaml: true });
  });

  test("can hold all of a chunk that no run has used", async () => {
    const { run, cli } = await built();
    recordCache(cli, ["greet"], { WHOLE_CHUNKS: "yaml" });
    expect(run("yaml")).toMatchObject({ printed: "2", cached: { main: true, yaml: true } });
  });

  test("is not used for another bundle of the same length", async () => {
    const { run, bundle } = await built();
    writeFileSync(bundle, readFileSync(bundle, "utf8").replace("hello", "howdy"));
    expect(run("greet")).toMatchObject({ printed: "howdy", cached: { main: false } });
  });

  test("changes no result when it is damaged, foreign, missing or unreadable", async () => {
    const { run, cache } = await built();
    const good = readFileSync(cache);
    const text = good.toString("latin1");
    const overwritten = (at, bytes) => Buffer.from(text.slice(0, at) + bytes + text.slice(at + bytes.length), "latin1");
    const inBytecode = text.indexOf("hello");
    const damages = {
      "a constant in the bytecode": () => writeFileSync(cache, overwritten(inBytecode, "howdy")),
      "another Node": () => writeFileSync(cache, overwritten(text.indexOf(process.version), "v00")),
      "cut short": () => writeFileSync(cache, good.subarray(0, -64)),
      grown: () => writeFileSync(cache, Buffer.concat([good, Buffer.alloc(8)])),
      zeroed: () => writeFileSync(cache, Buffer.alloc(good.length)),
      empty: () => writeFileSync(cache, ""),
      missing: () => rmSync(cache),
      "a folder": () => mkdirSync(cache),
    };
    for (const [name, damage] of Object.entries(damages)) {
      damage();
      expect(run("greet"), name).toMatchObject({ printed: "hello", cached: { main: false } });
    }
  });

  test("changes no result under other V8 flags", async () => {
    const { run } = await built();
    expect(run("greet", { flags: ["--no-opt"] })).toMatchObject({ printed: "hello", cached: { main: false } });
  });
});
