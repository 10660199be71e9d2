import { constants, openSync, readSync } from "node:fs";
import { Socket } from "node:net";
import { errno } from "../problems/refusal.js";

/** The engine's end of a named pipe. It is open both ways, so that bash may open and close its own end at will. */
export class Pipe {
  readonly #fd: number;
  readonly #socket: Socket;
  readonly #onData: ((chunk: Buffer) => void) | undefined;

  /** A pipe with `onData` is read; one without is written. */
  constructor(path: string, onData?: (chunk: Buffer) => void) {
    this.#fd = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
    this.#socket = new Socket({ fd: this.#fd, readable: onData !== undefined, writable: onData === undefined });
    this.#onData = onData;
    if (onData) this.#socket.on("data", onData);
  }

  write(text: string): void {
    this.#socket.write(text);
  }

  /** Takes in what bash wrote before now. One read empties a pipe, and never chases a writer that goes on. */
  drain(): void {
    const buffer = scratch();
    try {
      const size = readSync(this.#fd, buffer);
      this.#onData?.(Buffer.from(buffer.subarray(0, size)));
    } catch (thrown) {
      if (errno(thrown) !== "EAGAIN") throw thrown;
    }
  }

  close(): void {
    this.#socket.destroy();
  }
}

/** The most that Linux lets a pipe hold by default. */
const PIPE_BYTES = 1024 * 1024;
let shared: Buffer | undefined;

function scratch(): Buffer {
  shared ??= Buffer.allocUnsafeSlow(PIPE_BYTES);
  return shared;
}

/** Cuts a stream into requests. Each is a count and that many fields, and a NUL ends every one. */
export function requestReader(onRequest: (fields: string[]) => void): (chunk: Buffer) => void {
  let partial: Buffer[] = [];
  let fields: string[] = [];
  return (chunk) => {
    let start = 0;
    for (let end = chunk.indexOf(0); end >= 0; end = chunk.indexOf(0, start)) {
      const last = chunk.subarray(start, end);
      fields.push((partial.length > 0 ? Buffer.concat([...partial, last]) : last).toString());
      partial = [];
      start = end + 1;
      if (fields.length > Number(fields[0])) {
        const request = fields.slice(1);
        fields = [];
        onRequest(request);
      }
    }
    if (start < chunk.length) partial.push(chunk.subarray(start));
  };
}

export function frameReply(status: "ok" | "failed", fields: readonly string[]): string {
  return `${[status, String(fields.length), ...fields.map(withoutNul)].join("\0")}\0`;
}

/** Text as a bash variable can hold it. */
export function withoutNul(text: string): string {
  return text.replaceAll("\0", "");
}
