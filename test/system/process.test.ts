import { existsSync, readFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { isRunning } from "../../src/system/proc.js";
import { describeFailure, run as runEither } from "../../src/system/process.js";
import { temporaryFolder, until } from "../support/server.js";

describe.each([false, true])("withoutExeca: %s", (withoutExeca) => {
  const run = (command, options) => runEither(command, { ...options, withoutExeca });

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

  test("a command that is interrupted is killed with its children", async () => {
    const file = join(temporaryFolder(), "pid");
    const stop = new AbortController();
    const ran = run(["bash", "-c", 'sleep 600 & echo $! > "$0"; wait', file], {
      timeout: Infinity,
      signal: stop.signal,
    });
    await until(() => existsSync(file) && readFileSync(file, "utf8").endsWith("\n"));
    stop.abort();
    expect((await ran).failure).toBe("was interrupted");
    await until(() => !isRunning(Number(readFileSync(file, "utf8"))));
  });

  test.each([
    [["echo", "canary\0"], {}, "could not start (EINVAL)"],
    [["echo", "canary"], { env: { A: "canary\0" } }, "could not start (ERR_INVALID_ARG_VALUE)"],
    [["/", "canary"], {}, "could not start (EACCES)"],
    [["echo", "canary"], { cwd: "/no-such-folder" }, "was not found"],
    [["bash", "-c", "echo canary; kill $$"], {}, "was killed by SIGTERM"],
  ])("the failure of %j quotes nothing", async (command, options, failure) => {
    expect((await run(command, { timeout: 30_000, ...options })).failure).toBe(failure);
  });

  test("bytes pass both ways unchanged, and need not be read", async () => {
    const input = Buffer.alloc(1_000_000, Buffer.from([0, 255, 10]));
    expect((await run(["cat"], { timeout: 30_000, input })).bytes.equals(input)).toBe(true);
    expect(await run(["true"], { timeout: 30_000, input })).toMatchObject({ failure: undefined, status: 0 });
  });

  test("output is bounded: it keeps its last words, or fails if it is data", async () => {
    const ran = await run(["bash", "-c", "head -c 9000000 /dev/zero; echo the end"], { timeout: 30_000 });
    expect([ran.failure, ran.bytes.length < 4_300_000, ran.stdout.slice(-8)]).toEqual([undefined, true, "the end\n"]);
    const { failure } = await run(["yes"], { timeout: 30_000, maxOutput: 2 ** 20 });
    expect(failure).toBe("printed more than the limit of 1 MiB");
  });

  test("an environment that is given is the whole environment", async () => {
    expect((await run(["/usr/bin/env"], { timeout: 30_000, env: { A: "1", B: undefined } })).stdout).toBe("A=1\n");
  });

  test("a command has a HOME though we have none, as under a unit with no User=", async () => {
    vi.stubEnv("HOME", undefined);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect((await run(["printenv", "HOME"], { timeout: 30_000 })).stdout).toBe(`${userInfo().homedir}\n`);
  });

  test("a run ends when its command does, whatever that left behind", async () => {
    const { failure, stdout } = await run(["bash", "-c", "sleep 600 & echo $!"], { timeout: 600_000 });
    expect([failure, isRunning(Number(stdout))]).toEqual([undefined, true]);
    process.kill(Number(stdout));
  });
});
