import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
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
  return Object.keys(metafile.inputs);
}
