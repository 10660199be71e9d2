import { sameBytes } from "../../../system/files.js";
import type { Content, Contents } from "../../contents.js";

/** All that some work has read, by name. */
export class Inputs {
  readonly #found = new Map<string, Content>();
  /** False once a read has failed, or has found something else than the time before. */
  #areSure = true;

  /** Takes note of what `read` gives. */
  note<T extends Uint8Array | undefined>(name: string, read: () => T): T {
    const wereSure = this.#areSure;
    this.#areSure = false;
    const bytes = read();
    const earlier = this.#found.get(name);
    this.#areSure = wereSure && (earlier === undefined || sameBytes(earlier.bytes, bytes));
    this.#found.set(name, { path: name, bytes });
    return bytes;
  }

  include(other: Inputs): void {
    for (const [name, { bytes }] of other.#found) this.note(name, () => bytes);
    this.#areSure &&= other.#areSure;
  }

  /** Undefined unless the work would end the same whenever it found these. */
  get contents(): Contents | undefined {
    return this.#areSure ? this.#found : undefined;
  }
}
