// Builds dist/: the command with its code caches, the library, and the files that they read at run time.
import { cpSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { buildCommand } from "./build/command.js";
import { buildLibrary } from "./build/library.js";
import { licencesOf } from "./build/licences.js";
import { buildPage } from "./build/page.js";
import { warmUp } from "./build/warm-up.js";

rmSync("dist", { recursive: true, force: true });
const library = existsSync("src/index.ts") ? buildLibrary("src/index.ts", "dist") : [];
const inputs = await Promise.all([
  buildCommand("src/cli/main.ts", "dist"),
  buildPage("src/web/browser", "dist"),
  library,
]);
writeFileSync("dist/THIRD-PARTY-LICENSES", licencesOf(inputs.flat()));
for (const [from, to] of [
  ["src/script/bash", "dist/bash"],
  ["src/web/assets", "dist/assets"],
]) {
  if (existsSync(from)) cpSync(from, to, { recursive: true });
}
warmUp(resolve("dist/cli.js"));
