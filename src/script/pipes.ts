import { constants, openSync } from "node:fs";
import { Socket } from "node:net";

/** The engine's end of a named pipe. It is open both ways, so that bash may open and close its own end at will. */
export function openPipe(path: string, onData?: (chunk: Buffer) => void): Socket {
  const fd = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  const pipe = new Socket({ fd, readable: onData !== undefined, writable: onData === undefined });
  return onData ? pipe.on("data", onData) : pipe;
}

/** Runs `work` once all that is in the pipes now has been read: a whole poll lies between two immediates. */
export function whenDrained(work: () => void): void {
  setImmediate(() => setImmediate(work));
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
