import * as z from "zod/mini";
import { parseDuration } from "./duration.js";

/** What a key may hold. The schema is built only for a key that is there, since every run reads the config. */
export interface Kind<T> {
  readonly expected: string;
  schema(): z.ZodMiniType<T>;
}

/** Node's timers fire at once when set further ahead than about this. */
const LONGEST_MS = 24 * 86_400_000;

export const TEXT: Kind<string> = matching("text that is not empty", /^[^\0]+$/);

export const FLAG: Kind<boolean> = { expected: "true or false, without quotes", schema: () => z.boolean() };

export const COUNT: Kind<number> = { expected: "a whole number above 0", schema: () => z.int().check(z.positive()) };

export const DURATION: Kind<number> = parsedBy('a duration such as "30s", "5m" or "2h", of at most 24 days', (text) => {
  const ms = parseDuration(text);
  return ms !== undefined && ms <= LONGEST_MS ? ms : undefined;
});

export const HTTP_URL: Kind<string> = parsedBy("a URL that starts with http:// or https://", (text) =>
  /^https?:\/\//i.test(text) && URL.canParse(text) ? text : undefined,
);

export const COMMAND: Kind<readonly string[]> = {
  expected: 'a list of arguments such as ["program", "argument"], never a shell line',
  schema: () => z.array(z.string()).check(z.refine((words) => Boolean(words[0]) && !words.join().includes("\0"))),
};

export function matching(expected: string, pattern: RegExp): Kind<string> {
  return { expected, schema: () => z.string().check(z.regex(pattern)) };
}

export function oneOf<const T extends string>(...words: readonly T[]): Kind<T> {
  return parsedBy(`one of ${words.join(", ")}`, (text) => words.find((word) => word === text));
}

/** One item may stand without its brackets. */
export function listOf<T>(item: Kind<T>): Kind<readonly T[]> {
  const wrap = (value: unknown): unknown => (Array.isArray(value) ? value : [value]);
  return {
    expected: `a list, each item ${item.expected}`,
    schema: () => z.pipe(z.transform(wrap), z.array(item.schema())),
  };
}

export function parsedBy<T>(expected: string, parse: (text: string) => T | undefined): Kind<T> {
  const convert = (text: string, context: z.core.ParsePayload): T => {
    const parsed = parse(text);
    if (parsed === undefined) context.issues.push({ code: "custom", input: text });
    return parsed ?? z.NEVER;
  };
  return { expected, schema: () => z.pipe(z.string(), z.transform(convert)) };
}
