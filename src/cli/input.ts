import { createReadStream } from "node:fs";
import { mebibytes } from "../problems/limits.js";
import { problemsOf, Refusal, refuse } from "../problems/refusal.js";

/** All of a file that the user names, which may be a pipe. `-` is standard input. */
export async function readInput(path: string, limit: number): Promise<Buffer> {
  const file = path === "-" ? "standard input" : path;
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > limit) refuse("limit", `is larger than the limit of ${mebibytes(limit)}`);
    }
  } catch (thrown) {
    throw new Refusal(problemsOf(thrown)[0].at({ file }));
  }
  return Buffer.concat(chunks);
}
