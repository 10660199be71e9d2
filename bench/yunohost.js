// On a YunoHost server that is in sync, as root: times the installed panelsync beside YunoHost's own command.
// Its arguments go to `plan`. It imports no library.
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { race } from "./timing.js";

const ROUNDS = 41;
const STATE_DIR = "/var/lib/panelsync";
/** The folder of the daemon has a socket, which cannot be copied. */
const LEFT_OUT = ["cache.json", "daemon"].map((name) => join(STATE_DIR, name));

const plan = ["panelsync", "plan", ...process.argv.slice(2)];
const copy = mkdtempSync("/var/tmp/panelsync-bench-");
try {
  cpSync(STATE_DIR, copy, { recursive: true, filter: (file) => !LEFT_OUT.includes(file) });
  const commands = {
    "yunohost settings get": ["yunohost", "settings", "get", "security.ssh.ssh_port"],
    "panelsync plan": plan,
    "the same, with no cache": [...plan, "--state-dir", copy],
  };
  const times = race(
    Object.values(commands).map((command) => ({ command })),
    ROUNDS,
  );
  for (const [index, name] of Object.keys(commands).entries()) {
    console.log(
      `${name.padEnd(24)} ${times[index].toFixed(0).padStart(5)} ms  ${(times[index] / times[0]).toFixed(2)} ×`,
    );
  }
} finally {
  rmSync(copy, { recursive: true, force: true });
}
