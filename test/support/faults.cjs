// Loaded with `node --require` before the command, to stop it at its FAULT_AT-th change to the file system:
// `kill` sends SIGKILL, `full` fails that operation, and `read-only` fails it and every later one.
const fs = require("node:fs");

const { FAULT, FAULT_AT, FAULT_LOG } = process.env;
const real = { ...fs };
const OPERATIONS = ["open", "writeFile", "fchown", "fchmod", "fsync", "rename", "link", "unlink", "rm", "mkdir"];
let count = 0;
let nested = false;

for (const operation of OPERATIONS) {
  const name = `${operation}Sync`;
  fs[name] = (...args) => {
    if (nested || (operation === "open" && !/[wa]/.test(String(args[1])))) return real[name](...args);
    nested = true;
    try {
      count++;
      if (FAULT === "read-only" ? count >= Number(FAULT_AT) : count === Number(FAULT_AT)) strike(operation, args);
      return real[name](...args);
    } finally {
      nested = false;
    }
  };
}

fs.fsync = (fd, done) => {
  try {
    fs.fsyncSync(fd);
    setImmediate(done, null);
  } catch (thrown) {
    setImmediate(done, thrown);
  }
};

function strike(operation, [target, content]) {
  const isFirst = count === Number(FAULT_AT);
  if (isFirst)
    real.writeFileSync(
      FAULT_LOG,
      `${operation} ${typeof target === "number" ? real.readlinkSync(`/proc/self/fd/${target}`) : target}`,
    );
  // A write that is stopped is stopped half way.
  if (isFirst && operation === "writeFile") real.writeFileSync(target, content.slice(0, content.length >> 1));
  if (FAULT === "kill") process.kill(process.pid, "SIGKILL");
  const [code, words] = FAULT === "full" ? ["ENOSPC", "no space left on device"] : ["EROFS", "read-only file system"];
  throw Object.assign(new Error(`${code}: ${words}, ${operation}`), { code, syscall: operation });
}
