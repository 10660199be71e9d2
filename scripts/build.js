// Bundles the command into dist/.
import { chmodSync, cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
// Node starts a CommonJS program sooner than an ES module.
writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');
await build({
  entryPoints: ["src/cli/main.ts"],
  outfile: "dist/cli.js",
  bundle: true,
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  define: { "import.meta.dirname": "__dirname" },
  banner: { js: "#!/usr/bin/env node" },
});
chmodSync("dist/cli.js", 0o755);
for (const [from, to] of [
  ["src/script/bash", "dist/bash"],
  ["src/web/assets", "dist/assets"],
]) {
  if (existsSync(from)) cpSync(from, to, { recursive: true });
}
