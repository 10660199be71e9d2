import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { GeneratedServer, write } from "../../bench/server.js";

const USUAL_CONFIG = `host = "alpha"
repo_panels = true
[secrets]
age_key = "age.key"
[yunohost]
manage = ["settings"]
[drift]
interval = "5m"
`;

/** Makes the code caches by using the command on a throw-away server. Each run adds to the caches of the one before. */
export function warmUp(cli) {
  const root = mkdtempSync(join(tmpdir(), "panelsync-build-"));
  try {
    const server = new GeneratedServer(root, { apps: 7, options: 8, scripted: 1 });
    const run = (command, expected, flags = server.flags) => {
      const { status, output } = recordCache(cli, [command, ...flags]);
      // The command works without its caches, only more slowly.
      if (status !== expected) console.warn(`the code cache is incomplete: \`${command}\` failed\n${output?.join("")}`);
    };
    run("apply", 0);
    run("plan", 0);
    server.changeEveryApp();
    run("plan", 2);
    run("apply", 0);
    // This run serves all other commands, and the YAML library, which it takes a flow map of two lines to load.
    write(join(server.repo, "policy.yaml"), "defaults: {\n  on_drift: revert }\n");
    run("drift", 0);
    // Most servers follow a remote.
    for (const words of [
      "init --quiet",
      "add --all",
      "-c user.name=a -c user.email=a@example.org commit --message=a",
    ]) {
      spawnSync("git", words.split(" "), { cwd: server.repo, env: { PATH: process.env.PATH } });
    }
    server.configure(`${USUAL_CONFIG}[git]\nurl = ${JSON.stringify(server.repo)}\npoll = "1m"\n`);
    for (const command of ["drift", "plan", "apply"]) run(command, 0, server.flags.slice(2));
    // With --dir, git is asked about a working tree.
    write(join(server.repo, "policy.yaml"), "# A comment.\ndefaults:\n  on_drift: revert\n");
    for (const command of ["plan", "apply"]) run(command, 0);
    // The throw-away server uses little or nothing of these.
    recordCache(cli, ["plan", "--help"], { WHOLE_CHUNKS: "builtin,yunohost,yunohost-parts,age,reading" });
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

export function recordCache(cli, args, env = {}) {
  const recorder = join(import.meta.dirname, "record-cache.cjs");
  // V8 refuses a cache made under other flags, so NODE_OPTIONS must not reach this run.
  const options = { env: { ...env, PATH: process.env.PATH }, encoding: "utf8", timeout: 60_000 };
  return spawnSync(process.execPath, ["--require", recorder, cli, ...args], options);
}
