import { chmodSync, copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

/** The libraries that few runs need, by chunk. Those that share classes or state share a chunk. */
const LAZY = {
  age: ["age-encryption"],
  chokidar: ["chokidar"],
  croner: ["croner"],
  diff: ["diff"],
  hono: ["hono", "@hono/node-server"],
  marked: ["marked"],
  metrics: ["prom-client"],
  prompts: ["@clack/prompts"],
  yaml: ["yaml"],
};

export const BUNDLE = {
  bundle: true,
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  // Names stay, for the sake of profiles.
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: "none",
  metafile: true,
};

/** A chunk is one function expression, which the launcher compiles and calls. */
const CHUNK = {
  ...BUNDLE,
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { "import.meta.dirname": "__dirname" },
  banner: { js: '(function(module,require,__dirname){"use strict";' },
  footer: { js: "})" },
};

/** Writes `cli.js` and its chunks into `dist`, and returns the files that went into them. */
export async function buildCommand(entry, dist) {
  const wanted = new Map();
  const outfile = (name) => join(dist, "chunks", `${name}.js`);
  const main = await build({ ...CHUNK, entryPoints: [entry], outfile: outfile("main"), plugins: [splitOff(wanted)] });
  const libraries = [...wanted].map(([name, specifiers]) => {
    const contents = [...specifiers].sort().map((specifier) => `export * as "${specifier}" from "${specifier}";`);
    const stdin = { contents: contents.join("\n"), resolveDir: import.meta.dirname };
    return build({ ...CHUNK, stdin, outfile: outfile(name) });
  });
  // Node starts a CommonJS program sooner than an ES module.
  writeFileSync(join(dist, "package.json"), '{ "type": "commonjs" }\n');
  copyFileSync(join(import.meta.dirname, "launcher.cjs"), join(dist, "cli.js"));
  chmodSync(join(dist, "cli.js"), 0o755);
  return [main, ...(await Promise.all(libraries))].flatMap(({ metafile }) => Object.keys(metafile.inputs));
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
