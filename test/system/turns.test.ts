import { expect, test } from "vitest";
import { withLock } from "../../src/system/lock.js";
import { Turns } from "../../src/system/turns.js";
import { sleep } from "../../src/system/wait.js";
import { temporaryFolder } from "../support/server.js";

const patience = { timeout: 30_000 };

test("work runs in order and alone, and a failure frees the lock like a success", async () => {
  const folder = temporaryFolder();
  const turns = new Turns(() => folder);
  const seen = [];
  const work = (name) => async () => {
    seen.push(name);
    await expect(withLock(folder, async () => {}, { timeout: 0 })).rejects.toThrow("holds the lock");
    seen.push(name);
    throw new Error(name);
  };
  await Promise.allSettled(["a", "b"].map((name) => turns.take(work(name), patience)));
  expect(seen).toEqual(["a", "a", "b", "b"]);
  expect(await withLock(folder, async () => "free", { timeout: 0 })).toBe("free");
});

test("a long queue lets another holder in before it ends", async () => {
  const folder = temporaryFolder();
  const turns = new Turns(() => folder);
  let [done, doneBeforeOther] = [0, undefined];
  const work = async () => {
    if (doneBeforeOther === undefined) await sleep(100);
    done++;
  };
  const queue = Array.from({ length: 200 }, () => turns.take(work, patience));
  doneBeforeOther = await withLock(folder, async () => done, patience);
  await Promise.all(queue);
  expect(doneBeforeOther).toBeGreaterThan(0);
  expect(doneBeforeOther).toBeLessThan(200);
});
