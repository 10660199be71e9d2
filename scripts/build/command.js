import { mkdirSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { build } from "esbuild";
import { fingerprint } from "./fingerprint.js";
import { CORE, exportsOfParts, keepTo } from "./parts.js";

/** The libraries that few runs need, by chunk. Those that share classes or state share a chunk. */
const LAZY = {
  age: ["age-encryption"],
  chokidar: ["chokidar"],
  croner: ["croner"],
  diff: ["diff"],
  execa: ["execa"],
  hono: ["hono", "@hono/node-server"],
  marked: ["marked"],
  metrics: ["prom-client"],
  prompts: ["@clack/prompts"],
  "simple-git": ["simple-git"],
  yaml: ["yaml"],
};

/** These commands have a bundle and a cache of their own, with nothing in them that only other commands use. */
const QUICK_COMMANDS = ["plan", "apply"];

export const BUNDLE = {
  bundle: true,
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  // A profile is easier to read after `npm run build -- --keep-names`.
  minifyIdentifiers: !process.argv.includes("--keep-names"),
  minifyWhitespace: true,
  minifySyntax: true,
  define: { BUILD: JSON.stringify(fingerprint()) },
  legalComments: "none",
  metafile: true,
};

/** A chunk is one function expression, which the launcher compiles and calls. */
const CHUNK = {
  ...BUNDLE,
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { ...BUNDLE.define, "import.meta.dirname": "__dirname" },
  banner: { js: '(function(module,require,__dirname){"use strict";' },
  footer: { js: "})" },
  write: false,
};

/** Writes `cli.js` and its chunks into `dist`, and returns the files that went into them. */
export async function buildCommand(entry, dist) {
  const wanted = new Map();
  const parts = await exportsOfParts(entry);
  const ours = (name, part, stdin, ...plugins) =>
    writeChunk(dist, name, { stdin, plugins: [splitOff(wanted), dropFormatter(), ...plugins, keepTo(part)] });
  const core = parts.get(CORE);
  const stdin = { ...core, contents: `${core.contents}\nrequire(${JSON.stringify(resolve(entry))});` };
  const library = ([name, specifiers]) => {
    const contents = [...specifiers].sort().map((specifier) => `export * as "${specifier}" from "${specifier}";`);
    return writeChunk(dist, name, { stdin: { contents: contents.join("\n"), resolveDir: import.meta.dirname } });
  };

  mkdirSync(join(dist, "chunks"), { recursive: true });
  // Node starts a CommonJS program sooner than an ES module.
  writeFileSync(join(dist, "package.json"), '{ "type": "commonjs" }\n');
  await build({
    entryPoints: [join(import.meta.dirname, "launcher.cjs")],
    outfile: join(dist, "cli.js"),
    define: { QUICK_COMMANDS: JSON.stringify(QUICK_COMMANDS) },
  });
  const programs = await Promise.all([
    ours("main", CORE, stdin),
    ...QUICK_COMMANDS.map((name) => ours(name, CORE, stdin, only(name))),
    ...[...parts].flatMap(([part, exported]) => (part === CORE ? [] : ours(part, part, exported))),
  ]);
  const libraries = await Promise.all([...wanted].map(library));
  return [...programs, ...libraries].flat();
}

async function writeChunk(dist, name, options) {
  const { outputFiles, metafile } = await build({ ...CHUNK, ...options });
  writeFileSync(join(dist, "chunks", `${name}.js`), inAscii(outputFiles[0].text));
  return Object.keys(metafile.inputs);
}

/** One character beyond ASCII doubles the source in memory, and esbuild leaves them in regular expressions. */
function inAscii(code) {
  // There an escape would mean something else.
  if (/(String\.raw`[^`]*|\\)\P{ASCII}/u.test(code)) return code;
  return code.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Leaves out the other rows of the table of commands, which loads only the one that is asked for. */
function only(command) {
  const setup = (bundler) =>
    bundler.onResolve({ filter: /^\.\// }, ({ kind, importer, path }) => {
      const isRow = kind === "dynamic-import" && basename(importer) === "program.ts";
      return isRow && path !== `./${command}.js` ? { external: true } : undefined;
    });
  return { name: "only", setup };
}

/** jsonc-parser's formatter builds tables as it loads, and stays in a bundle that never calls it unless we say this. */
function dropFormatter() {
  const setup = (bundler) =>
    bundler.onResolve({ filter: /^\.\/(impl\/)?(edit|format|string-intern)$/ }, ({ path, resolveDir }) =>
      resolveDir.includes("jsonc-parser") ? { path: join(resolveDir, `${path}.js`), sideEffects: false } : undefined,
    );
  return { name: "drop-formatter", setup };
}

/** Leaves the imports of lazy libraries to the launcher, and notes them in `wanted`. */
function splitOff(wanted) {
  const setup = (bundler) => {
    for (const [name, libraries] of Object.entries(LAZY)) {
      bundler.onResolve({ filter: new RegExp(`^(${libraries.join("|")})(/|$)`) }, ({ path }) => {
        wanted.set(name, (wanted.get(name) ?? new Set()).add(path));
        return { path: `chunk:${name}:${path}`, external: true };
      });
    }
  };
  return { name: "split-off", setup };
}
