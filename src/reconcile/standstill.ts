import { hasOwnCode } from "../app/scripted/driver.js";
import type { Snapshot } from "../app/snapshot.js";
import { attempt } from "../problems/refusal.js";
import { Journal } from "../state/journal.js";
import { readRecord } from "../state/record.js";
import { readSuspension } from "../state/suspensions.js";
import type { AppPlan } from "./plan.js";
import type { Reading } from "./reading.js";
import type { AppReport } from "./report.js";
import type { Run } from "./run.js";

/**
 * All on the host that an app's being in sync follows from. While it holds and the desired state stays the same,
 * another plan would say the same.
 */
export class Standstill {
  readonly #app: string;
  readonly #dir: string;
  readonly #files: Snapshot;
  readonly #record: string;

  /** Undefined unless files alone decide: a getter or a secret can change while they do not. */
  static of({ reading }: AppPlan, { status, problems }: AppReport): Standstill | undefined {
    if (status !== "in_sync" || problems.length > 0 || reading === undefined || reading.driver.scripted)
      return undefined;
    for (const [id, { option, live }] of reading.live) {
      const isKnownByHash = option.secret || live.state === "write_only";
      if (live.state === "unreadable" || (isKnownByHash && reading.desired.values.has(id))) return undefined;
    }
    const files = reading.app.files.snapshot();
    return files && new Standstill(reading, files);
  }

  private constructor({ app, record }: Reading, files: Snapshot) {
    this.#app = app.id;
    this.#dir = app.dir;
    this.#files = files;
    this.#record = JSON.stringify(record);
  }

  holds({ store }: Run): boolean {
    const holds = attempt(
      () =>
        this.#files.holds() &&
        !hasOwnCode(this.#dir) &&
        !new Journal(store, this.#app).exists &&
        readSuspension(store, this.#app) === undefined &&
        JSON.stringify(readRecord(store, this.#app)) === this.#record,
    );
    return holds === true;
  }
}
