// Run by npm after an install and before a pack. A global install from a git URL comes here without the build tools.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";

if (!existsSync("node_modules/esbuild")) {
  // The outer npm's settings arrive as variables, and would make this a global install too.
  const local = ["--global=false", "--location=project", "--prefix=."];
  execFileSync("npm", ["ci", ...local, "--include=dev", "--ignore-scripts", "--no-audit"], { stdio: "inherit" });
}
await import("./build.js");
