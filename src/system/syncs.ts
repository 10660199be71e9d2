import { closeSync, fsync } from "node:fs";

/** Syncs that run in the background, side by side, until someone needs the disk to have them all. */
export class Syncs {
  readonly #running: Promise<Error | null>[] = [];

  /** Takes over an open file or folder. */
  start(fd: number): void {
    const synced = new Promise<Error | null>((done) => fsync(fd, done));
    this.#running.push(synced.finally(() => closeSync(fd)).catch((thrown: Error) => thrown));
  }

  async finish(): Promise<void> {
    const failure = (await Promise.all(this.#running.splice(0))).find(Boolean);
    if (failure) throw failure;
  }
}
