import * as z from "zod/mini";
import { Problem } from "../problems/problem.js";

/** Builds a schema on first use: most runs read few kinds of file, and start-up time counts. */
export function once<T>(build: () => T): () => T {
  let built: T | undefined;
  return () => {
    built ??= build();
    return built;
  };
}

/** A value as JSON can hold it. */
export const storedShape = once(() => z.union([z.string(), z.array(z.string()), z.object({ base64: z.string() })]));
export type Stored = z.infer<ReturnType<typeof storedShape>>;

export const statusShape = once(() =>
  z.enum(["in_sync", "out_of_sync", "applied", "invalid", "failed", "rolled_back", "suspended"]),
);

export const problemShape = once(() =>
  z.pipe(
    z.object({
      severity: z.enum(["error", "warning"]),
      code: z.string(),
      message: z.string(),
      file: z.optional(z.string()),
      line: z.optional(z.number()),
      option: z.optional(z.string()),
    }),
    z.transform(({ severity, code, message, ...place }) => new Problem(severity, code, message, place)),
  ),
);
