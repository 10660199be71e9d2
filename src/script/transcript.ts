import type { Stream } from "./run.js";

export type Tell = (level: "info" | "warning", text: string) => void;

const TOLD_LINES = 1000;
const LAST_WORDS = 10;

/** What a run prints. Lines for the admin are passed on whole, so that a secret in them can be recognised. */
export class Transcript {
  readonly #kept = new Map<Stream, Buffer[]>();
  readonly #tell: Tell;
  readonly #shown: ReadonlySet<Stream>;
  #told = 0;
  #dyingWords: string | undefined;

  /** The streams in `shown` are told as they come. Standard error waits, as it may turn out to explain a failure. */
  constructor(tell: Tell, shown: readonly Stream[]) {
    this.#tell = tell;
    this.#shown = new Set(shown);
  }

  add(stream: Stream, chunk: Buffer): void {
    const kept = this.#kept.get(stream) ?? [];
    this.#kept.set(stream, kept);
    const lineEnd = this.#shown.has(stream) ? chunk.lastIndexOf("\n") + 1 : 0;
    if (lineEnd > 0) {
      kept.push(chunk.subarray(0, lineEnd));
      this.#say("info", this.take(stream));
    }
    kept.push(chunk.subarray(lineEnd));
  }

  /** What a stream has printed since it was last taken, without its final newlines. */
  take(stream: Stream): string {
    const bytes = Buffer.concat(this.#kept.get(stream)?.splice(0) ?? []);
    let end = bytes.length;
    while (bytes[end - 1] === 0x0a) end--;
    return bytes.toString("utf8", 0, end);
  }

  died(message: string): void {
    this.#dyingWords = message.trim();
  }

  /** Tells what waits, since nothing has failed. */
  settle(): void {
    for (const stream of this.#shown) this.#say("info", this.take(stream));
    this.#say("warning", this.take("stderr"));
    this.#dyingWords = undefined;
  }

  /** Why something failed: the message of `ynh_die`, else `how` and the last lines of standard error or `otherwise`. */
  explain(how: string, otherwise: Stream | undefined): string {
    const said = this.take("stderr").trim();
    const dying = this.#dyingWords;
    if (dying && (said === "" || said.endsWith(dying))) {
      this.#say("warning", said.slice(0, -dying.length));
      this.settle();
      return dying;
    }
    this.settle();
    const lines = said || (otherwise ? this.take(otherwise).trim() : "");
    return lines === "" ? how : `${how}: ${lastLines(lines)}`;
  }

  #say(level: "info" | "warning", text: string): void {
    for (const [line] of text.matchAll(/[^\n]+/g)) {
      if (this.#told > TOLD_LINES) return;
      this.#tell(level, this.#told++ < TOLD_LINES ? line : `the script's lines after ${TOLD_LINES} are not shown`);
    }
  }
}

function lastLines(text: string): string {
  let start = text.length;
  for (let lines = 0; lines < LAST_WORDS && start > 0; lines++) start = text.lastIndexOf("\n", start - 1);
  return text.slice(start + 1);
}
