// A plan that finds nothing to do runs little of our code. The rest stands in parts, each of which is loaded when one
// of its exports is first read. A file in the wrong part costs only time.
import { relative, resolve } from "node:path";
import { build } from "esbuild";

const ROOT = resolve(import.meta.dirname, "../..");
export const CORE = "core";

/** The first that matches a file is its part. */
const PARTS = [
  [
    CORE,
    /^src\/formats\/(text|yaml\/(anchors|block-scalar|excerpt|node|simple|tree))\.ts$/,
    /^src\/app\/(builtin\/source|yunohost\/on-demand|scripted\/driver|package\/(identity|installed|source))\.ts$/,
    /^src\/(script\/kind|reconcile\/plan\/(cache|plan|rivals|selection|undeclared))\.ts$/,
  ],
  [
    "reading",
    /^src\/(panel|patterns|reconcile\/plan|app\/package)\//,
    /^src\/app\/(binds|bound-app|driver|parsed-files|workspace)\.ts$/,
    /^src\/repo\/(document|keys|written)\.ts$/,
    /^src\/(problems\/redactor|reconcile\/report\/(app-report|diagnostics|mask))\.ts$/,
  ],
  ["syntaxes", /^src\/(formats|app\/keys)\//, /^src\/repo\/json\.ts$/],
  [
    "writing",
    /^src\/system\/(attributes|drafts|mounts|neighbours|overwrite|pax|permissions|systemd|unit-state|writable)\.ts$/,
    /^src\/(reconcile\/services\/reload|repo\/git\/(commit|edits|preview))\.ts$/,
  ],
  ["scripts", /^src\/(script|app\/scripted)\//],
  ["builtin", /^src\/app\/builtin\//],
  [
    "yunohost-parts",
    /^src\/app\/yunohost\/(app|change|parts\/(core-panel|registrar|shell|app\/(install|permissions|source|url)))\.ts$/,
    /^src\/app\/yunohost\/(parts\/lock-out|server\/(cli|document|generated|install-log|manifest|ports|ssh))\.ts$/,
  ],
  ["yunohost", /^src\/(app\/yunohost\/|system\/ldap\.ts$)/],
  ["remote", /^src\/repo\/(fleet\/|git\/(clone|fetch|signatures)\.ts$)/],
];

function partOf(file) {
  return PARTS.find(([, ...patterns]) => patterns.some((pattern) => pattern.test(file)))?.[0] ?? CORE;
}

/** For each part, the code that hands out those of its files that other parts import. */
export async function exportsOfParts(entry) {
  const options = { entryPoints: [entry], absWorkingDir: ROOT, bundle: true, platform: "node", packages: "external" };
  const { metafile } = await build({ ...options, metafile: true, write: false, format: "esm" });
  const shared = Object.entries(metafile.inputs).flatMap(([importer, { imports }]) =>
    imports.flatMap(({ path, external }) => (external || partOf(path) === partOf(importer) ? [] : path)),
  );
  return new Map(
    [CORE, ...shared.map(partOf)].map((part) => {
      const files = [...new Set(shared)].filter((file) => partOf(file) === part).sort();
      const getters = files.map((file) => `get "${file}"() { return require("./${file}"); }`);
      return [part, { contents: `module.exports = { ${getters.join(",\n")} };`, resolveDir: ROOT }];
    }),
  );
}

/** Leaves the imports of other parts' files to the launcher. */
export function keepTo(part) {
  const setup = (bundler) =>
    bundler.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir }) => {
      const file = relative(ROOT, resolve(resolveDir, path)).replace(/\.js$/, ".ts");
      const isForeign = file.startsWith("src/") && partOf(file) !== part;
      return isForeign ? { path: `part:${partOf(file)}:${file}`, external: true } : undefined;
    });
  return { name: "keep-to", setup };
}
