import type { Option } from "../panel/model.js";
import { bashLibrary } from "./run.js";

/** The functions that a script has defined, from bash's own listing. */
export class Functions {
  readonly #names: ReadonlySet<string>;
  /** Whether the script has put its own code in the way of a check. */
  readonly overridesValidation: boolean;

  /** `declare -f NAME` for each function, then `NAME LINE FILE` for those that a check goes through. */
  constructor(listing: string) {
    const lines = listing.split("\n").filter(Boolean);
    this.#names = new Set(lines.flatMap((line) => /^declare -\w+ (.*)/.exec(line)?.[1] ?? []));
    const ours = `${bashLibrary()}/config.sh`;
    this.overridesValidation = lines.some((line) => !line.startsWith("declare ") && !line.endsWith(ours));
  }

  /** Whether the option has such a function, of its own or through a `name()` bind. */
  has(verb: "set" | "validate", { id, bind }: Option): boolean {
    return this.#names.has(`${verb}__${id}`) || (bind.kind === "function" && this.#names.has(`${verb}__${bind.name}`));
  }
}
