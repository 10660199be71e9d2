import { join } from "node:path";
import { build } from "esbuild";

/** Writes the web page's script and styles into `dist`, and returns the files that went into them. */
export async function buildPage(folder, dist) {
  const { metafile } = await build({
    entryPoints: [join(folder, "main.ts"), join(folder, "styles/page.css")].map((path) => ({ in: path, out: "page" })),
    outdir: join(dist, "assets"),
    bundle: true,
    format: "esm",
    target: "es2023",
    minify: true,
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}
