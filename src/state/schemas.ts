import * as z from "zod/mini";

export function listOf<T>(item: z.ZodMiniType<T>): z.ZodMiniType<readonly T[]> {
  return z.array(item);
}

/** An object with any keys. `z.record` would drop `__proto__`, which is an id like any other. */
export function tableOf<T>(value: z.ZodMiniType<T>): z.ZodMiniType<Record<string, T>> {
  const entries = z.transform((json) =>
    typeof json === "object" && json !== null && !Array.isArray(json) ? new Map(Object.entries(json)) : undefined,
  );
  return z.pipe(
    z.pipe(entries, z.map(z.string(), value)),
    z.transform((table) => Object.fromEntries(table)),
  );
}

export const words = listOf(z.string());

/** A value as JSON can hold it. */
export const jsonValueSchema = z.lazy(() => z.union([z.string(), words, z.object({ base64: z.string() }), z.null()]));
export type JsonValue = z.infer<typeof jsonValueSchema>;

export const STATUSES = ["in_sync", "out_of_sync", "applied", "invalid", "failed", "rolled_back", "suspended"] as const;
export const statusSchema = z.enum(STATUSES);

const printable = z.lazy(() => z.nullable(z.union([z.string(), z.number(), z.boolean(), words])));
export const changeSchema = z.lazy(() =>
  z.object({
    option: z.string(),
    from: printable,
    to: printable,
    cause: z.enum(["git", "host", "both"]),
  }),
);
