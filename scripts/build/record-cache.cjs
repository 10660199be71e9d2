// Preloaded into a run of the command: as it ends, saves the bytecode of every function compiled so far.
const { readFileSync, writeFileSync } = require("node:fs");

process.on("exit", () => {
  const { chunks, cacheParts } = require(process.argv[1]);
  for (const { filename, script } of chunks.values()) {
    writeFileSync(`${filename}.cache`, Buffer.concat(cacheParts(readFileSync(filename), script.createCachedData())));
  }
});
