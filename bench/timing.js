import { spawnSync } from "node:child_process";
import { resolve } from "node:path";

export const CLI = resolve(import.meta.dirname, "../dist/cli.js");
/** Little else, as variables such as NODE_EXTRA_CA_CERTS slow Node's start. */
export const ENV = { PATH: process.env.PATH, HOME: process.env.HOME, LC_ALL: "C.UTF-8" };

/**
 * Times whole processes in turn, so that a slow moment falls on all alike, and returns each entry's median in ms.
 * An entry is `{ command, before?, check?, rounds? }`. Unless it has one round only, a first one warms the caches.
 */
export function race(entries, rounds) {
  const times = entries.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    entries.forEach((entry, index) => {
      if (round > (entry.rounds ?? rounds) || (round === 0 && entry.rounds === 1)) return;
      entry.before?.();
      const start = performance.now();
      run(entry.command);
      if (round > 0) times[index].push(performance.now() - start);
      entry.check?.();
    });
  }
  return times.map(median);
}

export function run([program, ...args]) {
  const ran = spawnSync(program, args, { env: ENV, encoding: "utf8", maxBuffer: 2 ** 28 });
  if (ran.status !== 0) throw new Error(`${program} ${args.join(" ")} failed: ${ran.error ?? ran.stdout + ran.stderr}`);
  return ran;
}

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}
