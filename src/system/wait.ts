import { refuse } from "../problems/refusal.js";
import { describePanelsync } from "./proc.js";

export interface WaitOptions {
  readonly timeout: number;
  readonly signal?: AbortSignal | undefined;
  /** Called once, with a message for the user, when there is a wait. */
  readonly onWait?: ((message: string) => void) | undefined;
}

const LONGEST_POLL_MS = 40;

/** Calls `holder` until it returns no process id. `who` is the holder, unless that is a panelsync. */
export async function waitForTurn(holder: () => number | undefined, who: string, wait: WaitOptions): Promise<void> {
  const deadline = performance.now() + wait.timeout;
  for (let tries = 0, pid = holder(); pid !== undefined; tries++, pid = holder()) {
    const blocker = `${describePanelsync(pid) ?? who} (process ${pid})`;
    if (wait.signal?.aborted) refuse("interrupted", `interrupted while waiting for ${blocker}`);
    if (performance.now() >= deadline) refuse("locked", `${blocker} holds the lock; try again when it has finished`);
    if (tries === 0) wait.onWait?.(`waiting for ${blocker}`);
    await sleep(Math.min(10 * 2 ** tries, LONGEST_POLL_MS));
  }
}

/** False if the time has run out first. */
export async function pollUntil(isDone: () => boolean, timeout: number): Promise<boolean> {
  if (isDone()) return true;
  // Node loads this clock when it is first read.
  for (const deadline = performance.now() + timeout; performance.now() < deadline; ) {
    await sleep(10);
    if (isDone()) return true;
  }
  return false;
}

export function sleep(ms: number): Promise<void> {
  return new Promise((wake) => setTimeout(wake, ms));
}

/** Returns once the event loop has looked for new events. The first immediate may come before it does. */
export function pollEvents(): Promise<void> {
  return new Promise((done) => setImmediate(() => setImmediate(done)));
}

/** Runs the work that it is given in order of arrival, at most `width` at once. */
export type Gate = <T>(work: () => Promise<T>) => Promise<T>;

export function gate(width: number): Gate {
  const waiting: (() => void)[] = [];
  let free = width;
  return async (work) => {
    if (free > 0) free--;
    else await new Promise<void>((enter) => waiting.push(enter));
    try {
      return await work();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}

/**
 * Like `Promise.all` over `map`, but each item's work starts once the one before has ended or has to wait. Work that
 * never waits thus leaves nothing behind for the next one's garbage collection to copy.
 */
export function staggered<Item, T>(items: readonly Item[], work: (item: Item) => Promise<T>): Promise<T[]> {
  let turn: Promise<unknown> = Promise.resolve();
  return Promise.all(
    items.map((item) => {
      const result = turn.then(() => work(item));
      turn = turn.then(() => new Promise(setImmediate));
      return result;
    }),
  );
}
