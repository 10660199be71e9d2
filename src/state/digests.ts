import { createHmac, randomBytes } from "node:crypto";
import * as z from "zod/mini";
import type { Store } from "./store.js";

const KEY = {
  schema: z.object({ key: z.string() }),
  lost: "the record of which secrets and files were last applied",
};
const LONGEST_PLAIN = 200;

/**
 * A digest stands for a value in the state directory, and tells only whether another value is the same:
 * `=text` for short plain text, `#hash` for longer content, `!hash` for a secret. Hashes are keyed.
 */
export class Digests {
  readonly #store: Store;
  #key: string | undefined;
  #keyText: string | undefined;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Call inside the lock before making a digest that will be written. */
  keepKey(): void {
    this.#key = this.#readKey();
    if (this.#key !== undefined) return;
    const key = randomBytes(32).toString("hex");
    this.#store.write("key.json", [{ key }]);
    this.#keyText = undefined;
    this.#key = key;
  }

  /** Differs when the key does. Asking reports no damage. */
  get keyText(): string | undefined {
    this.#keyText ??= this.#store.text("key.json");
    return this.#keyText;
  }

  of(content: string | Uint8Array, secret: boolean): string {
    if (secret) return `!${this.#hash(content)}`;
    return typeof content === "string" && content.length <= LONGEST_PLAIN ? `=${content}` : `#${this.#hash(content)}`;
  }

  matches(digest: string, content: string | Uint8Array): boolean {
    return digest === this.of(content, isSecretDigest(digest));
  }

  #hash(content: string | Uint8Array): string {
    // With no key yet no stored hash can match, so any key will do.
    this.#key ??= this.#readKey() ?? randomBytes(32).toString("hex");
    return createHmac("sha256", this.#key).update(content).digest("hex");
  }

  #readKey(): string | undefined {
    return this.#store.read("key.json", KEY)[0]?.key;
  }
}

/** Stands for a secret that has left git: its value is forgotten, and the option stays secret. */
export const FORGOTTEN_SECRET = "!";

export function isSecretDigest(digest: string | undefined): boolean {
  return digest?.startsWith("!") === true;
}
