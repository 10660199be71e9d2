// Preloaded into a run of the command: prints its peak resident memory in KiB as it ends.
const { readFileSync, writeSync } = require("node:fs");

process.on("exit", () => writeSync(2, `\n${readFileSync("/proc/self/status", "utf8").match(/VmHWM:\s*(\d+)/)[1]}`));
