import { mkdirSync, readdirSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { takeLock, withLock } from "../../src/system/lock.js";
import { temporaryFolder, write } from "../support/server.js";

test("holders take turns, also after one of them fails", async () => {
  const folder = temporaryFolder();
  const events = [];
  const hold = (name) =>
    withLock(
      folder,
      async () => {
        events.push(`${name} in`);
        await new Promise(setImmediate);
        events.push(`${name} out`);
        if (name === "a") throw new Error("failed");
      },
      { timeout: 30_000 },
    );
  await Promise.allSettled([hold("a"), hold("b")]);
  expect(events).toEqual(["a in", "a out", "b in", "b out"]);
});

test("a wait that runs out names the holder", async () => {
  const folder = temporaryFolder();
  const nested = withLock(folder, () => withLock(folder, async () => {}, { timeout: 0 }), { timeout: 0 });
  await expect(nested).rejects.toThrow(`process ${process.pid}`);
});

test("a dead holder blocks nobody, even when its process id is in use again", async () => {
  const folder = temporaryFolder();
  write(join(folder, "held", `${process.pid}-1-oldboot`), "");
  write(join(folder, "77-1-oldboot", "77-1-oldboot"), "");
  expect(await withLock(folder, async () => "in", { timeout: 0 })).toBe("in");
  expect(readdirSync(folder, { recursive: true })).toEqual(["held"]);
});

test("a lock that could not be given up is not waited for", async () => {
  const folder = temporaryFolder();
  const unlock = await takeLock(folder, { timeout: 0 });
  const file = join(folder, "held", readdirSync(join(folder, "held"))[0]);
  rmSync(file);
  mkdirSync(file);
  expect(unlock).toThrow();
  rmdirSync(file);
  writeFileSync(file, "");
  expect(await withLock(folder, async () => "mine", { timeout: 0 })).toBe("mine");
});
