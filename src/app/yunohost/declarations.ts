import { byOptionId } from "./kinds.js";
import type { Keys } from "./part.js";
import type { Inputs } from "./server/inputs.js";

/** The files of a desired state, before any panel gives their keys a meaning. */
export interface RepoFiles {
  readonly dir: string;
  /** The apps that have a file. */
  readonly ids: readonly string[];
  /** Undefined for an app that has no file. */
  read(id: string): AppFiles | undefined;
}

interface AppFiles {
  /** The same only for files with the same names and content. */
  readonly bytes: Uint8Array;
  keys(): Keys;
}

interface Known {
  readonly files: AppFiles | undefined;
  keys?: Keys | undefined;
}

/** What git declares for each part. A file is read once. */
export class Declarations {
  readonly #repo: RepoFiles | undefined;
  readonly #known: Map<string, Known>;
  readonly #inputs: Inputs | undefined;

  constructor(repo: RepoFiles | undefined, known = new Map<string, Known>(), inputs?: Inputs) {
    this.#repo = repo;
    this.#known = known;
    this.#inputs = inputs;
  }

  /** The same declarations, which add to `inputs` the files that their keys come from. */
  noting(inputs: Inputs): Declarations {
    return new Declarations(this.#repo, this.#known, inputs);
  }

  get dir(): string | undefined {
    return this.#repo?.dir;
  }

  bytes(id: string): Uint8Array | undefined {
    return this.#read(id).files?.bytes;
  }

  /** Undefined for a part that has no file. */
  keys(id: string): Keys | undefined {
    const known = this.#read(id);
    this.#inputs?.note(id, () => known.files?.bytes);
    known.keys ??= known.files && byOptionId(id, known.files.keys());
    return known.keys;
  }

  #read(id: string): Known {
    const known = this.#known.get(id) ?? { files: this.#repo?.read(id) };
    this.#known.set(id, known);
    return known;
  }
}
