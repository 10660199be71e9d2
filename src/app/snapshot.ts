import { createHash } from "node:crypto";
import { LIMITS } from "../problems/limits.js";
import { attempt } from "../problems/refusal.js";
import { readAppFile } from "../system/app-files.js";
import { followLinks } from "../system/links.js";

/** Files as they were read, by the hash of their content. It holds none of their bytes, so it can be kept for long. */
export class Snapshot {
  readonly #files: readonly { readonly name: string; readonly path: string; readonly hash: string | undefined }[];

  /** `paths` has where each name led, and `contents` what each path held. */
  constructor(paths: ReadonlyMap<string, string>, contents: ReadonlyMap<string, Uint8Array | undefined>) {
    this.#files = Array.from(paths, ([name, path]) => ({ name, path, hash: hashOf(contents.get(path)) }));
  }

  /** Whether each name still leads to the same file, with the same bytes. No time stamp has a say. */
  holds(): boolean {
    const isSame = attempt(() =>
      this.#files.every(
        ({ name, path, hash }) =>
          followLinks(name) === path && hashOf(readAppFile(path, LIMITS.fileValueBytes)?.bytes) === hash,
      ),
    );
    return isSame === true;
  }
}

function hashOf(bytes: Uint8Array | undefined): string | undefined {
  return bytes && createHash("sha256").update(bytes).digest("base64");
}
