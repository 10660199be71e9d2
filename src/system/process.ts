import { spawn } from "node:child_process";
import { errno } from "../problems/refusal.js";

export interface RunOptions {
  readonly timeout: number;
  readonly input?: string | undefined;
  readonly cwd?: string | undefined;
  readonly env?: NodeJS.ProcessEnv | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Whom to run as, for a caller that is root. */
  readonly user?: { readonly uid: number; readonly gid: number } | undefined;
}

export interface Ran {
  /** Why the command did not succeed, without its arguments: `exited with status 3`. */
  readonly failure: string | undefined;
  readonly stdout: string;
  readonly stderr: string;
}

const KEPT_BYTES = 4 * 1024 * 1024;
/** How long to wait for output once a command has exited and something that it left behind holds its pipes. */
const DRAIN_MS = 50;

/** Runs an argument list in its own process group, which is killed whole when time runs out. Never rejects. */
export function run([command = "", ...args]: readonly string[], options: RunOptions): Promise<Ran> {
  return new Promise((resolve) => {
    const { cwd, env, input, signal, timeout, user } = options;
    const stdio = [input === undefined ? "ignore" : "pipe", "pipe", "pipe"] as const;
    const child = spawn(command, args, { cwd, env, stdio: [...stdio], detached: true, uid: user?.uid, gid: user?.gid });
    const stdout = collect(child.stdout);
    const stderr = collect(child.stderr);
    let failure: string | undefined;
    let drain: NodeJS.Timeout | undefined;

    const stop = (why: string): void => {
      failure ??= why;
      killGroup(child.pid);
    };
    const abort = (): void => stop("was interrupted");
    const timer = setTimeout(() => stop(`timed out after ${timeout / 1000} s`), timeout);
    const disarm = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    };
    const finish = (): void => {
      disarm();
      clearTimeout(drain);
      child.stdout?.destroy();
      child.stderr?.destroy();
      resolve({ failure, stdout: stdout(), stderr: stderr() });
    };

    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    child.on("error", (thrown) => {
      failure = errno(thrown) === "ENOENT" ? "was not found" : `could not start (${errno(thrown)})`;
      finish();
    });
    child.on("exit", (status, killer) => {
      disarm();
      if (status !== 0) failure ??= killer ? `was killed by ${killer}` : `exited with status ${status}`;
      drain = setTimeout(() => setImmediate(finish), DRAIN_MS);
    });
    child.on("close", finish);
    // A command is free not to read its input.
    child.stdin?.on("error", () => {}).end(input);
  });
}

/** `exited with status 1: its last words`, for a message that begins with the command's name. */
export function describeFailure({ failure, stdout, stderr }: Ran): string {
  const said = (stderr.trim() || stdout.trim()).split("\n").slice(-10).join("\n");
  return said === "" ? `${failure}` : `${failure}: ${said}`;
}

export function killGroup(leader: number | undefined, signal: NodeJS.Signals = "SIGKILL"): void {
  try {
    if (leader !== undefined) process.kill(-leader, signal);
  } catch (thrown) {
    if (errno(thrown) !== "ESRCH") throw thrown;
  }
}

function collect(stream: NodeJS.ReadableStream | null): () => string {
  const chunks: Buffer[] = [];
  let size = 0;
  stream?.on("data", (chunk: Buffer) => {
    size += chunk.length;
    if (size <= KEPT_BYTES) chunks.push(chunk);
  });
  return () => Buffer.concat(chunks).toString();
}
