import { setMaxListeners } from "node:events";
import type { RunOptions } from "../reconcile/run.js";
import { isTerminal, paint, printable, STDERR, write } from "./output.js";

/** A run that is over sooner than this shows no progress at all. */
const QUIET_MS = 400;
const TICK_MS = 100;
const FRAMES = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const CLEAR_LINE = "\r\x1b[K";

/** Runs `work` while a terminal shows which apps are slow. Elsewhere only locks and long writes are told. */
export async function withProgress<T>(
  work: (options: Pick<RunOptions, "onProgress" | "onStep" | "signal">) => Promise<T>,
): Promise<T> {
  const doing = new Map<string, string>();
  const waits = new Set<string>();
  let ticks = 0;
  let frame = 0;
  const draw = (): void => {
    if (++ticks * TICK_MS < QUIET_MS || doing.size === 0) return;
    const apps = Array.from(doing, ([app, what]) => (app ? `${app}: ${what}` : what)).join(", ");
    const line = `${FRAMES[frame++ % FRAMES.length]} ${printable(apps)}`.slice(0, (process.stderr.columns || 80) - 1);
    write(STDERR, CLEAR_LINE + paint("dim", line, STDERR));
  };
  const timer = isTerminal(STDERR) ? setInterval(draw, TICK_MS) : undefined;
  const onProgress = (app: string, what: string | undefined): void => {
    if (what === undefined) doing.delete(app);
    else doing.set(app, what);
    // A question may follow.
    if (doing.size === 0 && frame > 0) write(STDERR, CLEAR_LINE);
    if (timer || !what?.startsWith("waiting") || waits.has(what)) return;
    waits.add(what);
    write(STDERR, `${what}\n`);
  };
  const onStep = (app: string, step: string): void => {
    if (!timer) write(STDERR, `${printable(`${app}: ${step}`)}\n`);
  };
  try {
    return await untilInterrupted((signal) => work({ onProgress, onStep, signal }));
  } finally {
    clearInterval(timer);
    if (frame > 0) write(STDERR, CLEAR_LINE);
  }
}

/** The first SIGINT, SIGTERM or SIGHUP stops all reading and lets the app that is being written finish; a second kills. */
async function untilInterrupted<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  const release = (): void => {
    for (const signal of signals) process.off(signal, interrupt);
  };
  const interrupt = (): void => {
    release();
    controller.abort();
  };
  // Every running script listens.
  setMaxListeners(0, controller.signal);
  for (const signal of signals) process.on(signal, interrupt);
  return work(controller.signal).finally(release);
}
