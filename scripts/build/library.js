import { execFile } from "node:child_process";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { BUNDLE } from "./command.js";

/** Writes the engine as an ES module with its types into `dist`, and returns the files that went into it. */
export async function buildLibrary(entry, dist) {
  const types = join(dist, "types");
  const [{ metafile }] = await Promise.all([
    build({
      ...BUNDLE,
      entryPoints: [entry],
      outfile: join(dist, "index.mjs"),
      format: "esm",
      // Libraries in CommonJS ask for Node's modules with `require`.
      banner: {
        js: 'import{createRequire as __require_from}from"node:module";const require=__require_from(import.meta.url);',
      },
    }),
    promisify(execFile)("node_modules/.bin/tsc", ["--project", "tsconfig.types.json", "--outDir", types]),
  ]);
  writeFileSync(join(types, "package.json"), '{ "type": "module" }\n');
  includeZodTypes(types);
  return Object.keys(metafile.inputs);
}

/** Some of our types are inferred from zod's, and the package has no dependency through which to find those. */
function includeZodTypes(types) {
  for (const file of readdirSync(types, { recursive: true }).filter((name) => name.endsWith(".d.ts"))) {
    const text = readFileSync(join(types, file), "utf8");
    const zod = `./${relative(dirname(file), "zod/mini/index.js")}`;
    if (text.includes('"zod/mini"')) writeFileSync(join(types, file), text.replaceAll('"zod/mini"', `"${zod}"`));
  }
  for (const folder of ["mini", "v4/mini", "v4/core", "v4/locales"]) {
    const filter = (path) => path.endsWith(folder) || path.endsWith(".d.ts");
    cpSync(join("node_modules/zod", folder), join(types, "zod", folder), { recursive: true, filter });
  }
}
