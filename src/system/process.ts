import { createInterface } from "node:readline";
import { Readable, Writable } from "node:stream";
import { mebibytes } from "../problems/limits.js";
import { type Child, type Exit, type StartOptions, start } from "./child.js";

export interface RunOptions extends Omit<StartOptions, "stdio"> {
  /** In ms; `Infinity` for a command that keeps its own time. */
  readonly timeout: number;
  readonly input?: string | Uint8Array | undefined;
  readonly signal?: AbortSignal | undefined;
  /** For output that is data: a command that prints more bytes than this fails. Without it, the middle is dropped. */
  readonly maxOutput?: number | undefined;
  /** Called with each line of standard output as it is printed. */
  readonly onLine?: ((line: string) => void) | undefined;
  /** Called as the command starts. Its result is called as soon as the command has ended. Neither may throw. */
  readonly whileRunning?: ((pid: number) => () => void) | undefined;
}

export interface Ran {
  /** Why the command did not succeed, without its arguments or its output: `exited with status 3`. */
  readonly failure: string | undefined;
  /** Undefined unless the command ended by itself. */
  readonly status: number | undefined;
  readonly stdout: string;
  /** `stdout` as it was printed. */
  readonly bytes: Buffer;
  readonly stderr: string;
}

const KEPT_BYTES = 4 * 1024 * 1024;
/** Of output that is too long, the end is kept too, as that is where a command says why it failed. */
const KEPT_LAST_BYTES = 16 * 1024;
/** How long to wait for output once a command has exited and something that it left behind holds its pipes. */
const DRAIN_MS = 50;

/** Runs an argument list in its own process group, which is killed whole when time runs out. Never rejects. */
export async function run(command: readonly string[], options: RunOptions): Promise<Ran> {
  const { cwd, env, input, maxOutput, signal, timeout, user, withoutExeca } = options;
  const child = await start(command, {
    cwd,
    env,
    user,
    withoutExeca,
    stdio: [input === undefined ? "ignore" : "pipe", "pipe", "pipe"],
  });
  let stopped: string | undefined;
  const stop = (why: string): void => {
    stopped ??= why;
    child.kill();
  };
  const [stdin, stdout, stderr] = child.pipes;
  const overflow = (): void => stop(`printed more than the limit of ${mebibytes(maxOutput ?? 0)}`);
  const printed = collect(stdout, maxOutput ?? KEPT_BYTES, maxOutput === undefined ? undefined : overflow);
  const errors = collect(stderr, KEPT_BYTES);
  if (options.onLine && stdout instanceof Readable) createInterface({ input: stdout }).on("line", options.onLine);
  // A command is free not to read its input.
  if (stdin instanceof Writable) stdin.on("error", () => {}).end(input);

  const abort = (): void => stop("was interrupted");
  const expire = (): void => stop(`timed out after ${Math.round(timeout) / 1000} s`);
  const timer = timeout === Infinity ? undefined : setTimeout(expire, timeout);
  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort);
  const onExit = child.pid === undefined ? undefined : options.whileRunning?.(child.pid);
  const exit = await child.exit;
  onExit?.();
  clearTimeout(timer);
  signal?.removeEventListener("abort", abort);
  await drain(child);

  const bytes = printed();
  return {
    failure: stopped ?? describeExit(exit),
    status: exit.kind === "exited" ? exit.status : undefined,
    bytes,
    get stdout() {
      return bytes.toString();
    },
    stderr: errors().toString(),
  };
}

/** `exited with status 1: its last words`, for a message that begins with the command's name. */
export function describeFailure({ failure, stdout, stderr }: Pick<Ran, "failure" | "stdout" | "stderr">): string {
  const tail = (stderr.trim() || stdout.trim()).slice(-KEPT_LAST_BYTES).split("\n").slice(-10).join("\n");
  return tail === "" ? `${failure}` : `${failure}: ${tail}`;
}

function describeExit(exit: Exit): string | undefined {
  if (exit.kind === "not_started") return exit.code === "ENOENT" ? "was not found" : `could not start (${exit.code})`;
  if (exit.kind === "killed") return `was killed by ${exit.signal}`;
  return exit.status === 0 ? undefined : `exited with status ${exit.status}`;
}

async function drain({ pipes }: Child): Promise<void> {
  const open = pipes.slice(1).filter((pipe) => pipe instanceof Readable && pipe.readable);
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([
    Promise.all(open.map((pipe) => new Promise((closed) => pipe?.once("close", closed)))),
    // The immediate follows a poll, so that a late timer loses nothing that is in the pipes.
    new Promise((late) => {
      timer = setTimeout(() => setImmediate(late), DRAIN_MS);
    }),
  ]);
  clearTimeout(timer);
  for (const pipe of pipes) pipe?.destroy();
}

function collect(pipe: Child["pipes"][number], limit: number, onOverflow?: () => void): () => Buffer {
  const first: Buffer[] = [];
  let last = Buffer.alloc(0);
  let size = 0;
  pipe?.on("data", (chunk: Buffer) => {
    size += chunk.length;
    if (size <= limit) first.push(chunk);
    else if (onOverflow) onOverflow();
    else last = Buffer.concat([last, chunk]).subarray(-KEPT_LAST_BYTES);
  });
  return () => Buffer.concat([...first, last]);
}
