import { expect, test } from "vitest";
import { isRunning } from "../../src/system/proc.js";
import { describeFailure, run } from "../../src/system/process.js";
import { until } from "../support/server.js";

test("a failure has the command's last words and none of its arguments", async () => {
  const ran = await run(["bash", "-c", "cat >&2; exit 3", "an-argument"], { timeout: 30_000, input: "no room\n" });
  expect(describeFailure(ran)).toBe("exited with status 3: no room");
  expect((await run(["/no-such-command"], { timeout: 30_000 })).failure).toBe("was not found");
});

test("a command that runs out of time is killed with its children", async () => {
  const { failure, stdout } = await run(["bash", "-c", "sleep 600 & echo $!; wait"], { timeout: 1_000 });
  expect(failure).toBe("timed out after 1 s");
  await until(() => !isRunning(Number(stdout)));
});

test("a run ends when its command does, whatever that left behind", async () => {
  const { failure, stdout } = await run(["bash", "-c", "sleep 600 & echo $!"], { timeout: 600_000 });
  expect([failure, isRunning(Number(stdout))]).toEqual([undefined, true]);
  process.kill(Number(stdout));
});
