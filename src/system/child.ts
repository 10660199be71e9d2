import { type ChildProcess, spawn } from "node:child_process";
import type { Readable, Writable } from "node:stream";
import { errno } from "../problems/refusal.js";
import { ownEnvironment } from "./accounts.js";

export interface StartOptions {
  /** The standard streams, and one more pipe for a program that needs it. */
  readonly stdio: readonly [Stdio, Stdio, Stdio] | readonly [Stdio, Stdio, Stdio, "pipe"];
  readonly cwd?: string | undefined;
  /** The whole environment. By default it is ours, with a `HOME` even where we have none. */
  readonly env?: NodeJS.ProcessEnv | undefined;
  /** Whom to run as, for a caller that is root. */
  readonly user?: { readonly uid: number; readonly gid: number } | undefined;
  /** For a program that is done sooner than execa is loaded, and often the only one of its run. */
  readonly withoutExeca?: boolean | undefined;
}

type Stdio = "ignore" | "pipe";

export type Exit =
  | { readonly kind: "exited"; readonly status: number }
  | { readonly kind: "killed"; readonly signal: string }
  | { readonly kind: "not_started"; readonly code: string };

/** A program that leads a process group of its own. */
export interface Child {
  /** Undefined if it did not start. */
  readonly pid: number | undefined;
  /** Nothing is buffered: the caller reads each pipe, and closes it. */
  readonly pipes: readonly (Readable | Writable | null | undefined)[];
  /** Settles when the program itself ends, though what it left behind may hold its pipes. Never rejects. */
  readonly exit: Promise<Exit>;
  /** Kills the program and all that it started. */
  kill(): void;
}

/** The one place that starts programs with execa. */
export async function start(command: readonly string[], options: StartOptions): Promise<Child> {
  const { stdio, cwd, env = ownEnvironment(), user, withoutExeca } = options;
  const [program = "", ...args] = command;
  // Node and execa would throw, and quote the word.
  const isSound = program !== "" && !command.some((word) => word.includes("\0"));
  if (!isSound) return notStarted("EINVAL");
  const started = await (withoutExeca ? byNode : byExeca)(program, args, { stdio, cwd, env, ...user, detached: true });
  return typeof started === "string" ? notStarted(started) : started;
}

type Spawning = Pick<StartOptions, "stdio" | "cwd"> & { readonly env: NodeJS.ProcessEnv; readonly detached: true };

/**
 * The child, or the code of why it did not start. That is all that execa's result is used for, as it waits for the
 * pipes to close, and its messages quote arguments and output. Its `kill` reaches no further than the program itself.
 */
async function byExeca(program: string, args: readonly string[], options: Spawning): Promise<Child | string> {
  const { execa } = await import("execa");
  const asItIs = { extendEnv: false, buffer: false, reject: false, stripFinalNewline: false } as const;
  const child = execa(program, args, { ...options, ...asItIs, encoding: "buffer" });
  return child.pid === undefined ? ((await child).code ?? "EINVAL") : childOf(child, child.pid);
}

async function byNode(program: string, args: readonly string[], options: Spawning): Promise<Child | string> {
  try {
    const child = spawn(program, args, { ...options, stdio: [...options.stdio] });
    if (child.pid !== undefined) return childOf(child, child.pid);
    throw await new Promise((failed) => child.once("error", failed));
  } catch (thrown) {
    return errno(thrown) ?? "EINVAL";
  }
}

function childOf(child: Pick<ChildProcess, "once"> & { readonly stdio: Child["pipes"] }, pid: number): Child {
  const exit = new Promise<Exit>((done) => {
    child.once("exit", (status, signal) =>
      done(status === null ? { kind: "killed", signal: `${signal}` } : { kind: "exited", status }),
    );
  });
  return { pid, pipes: child.stdio, exit, kill: () => killGroup(pid) };
}

function notStarted(code: string): Child {
  return { pid: undefined, pipes: [], exit: Promise.resolve({ kind: "not_started", code }), kill: () => {} };
}

function killGroup(leader: number | undefined, signal: NodeJS.Signals = "SIGKILL"): void {
  try {
    if (leader !== undefined) process.kill(-leader, signal);
  } catch (thrown) {
    if (errno(thrown) !== "ESRCH") throw thrown;
  }
}
