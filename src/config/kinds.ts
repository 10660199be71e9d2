import { parseDuration } from "./duration.js";

/** What a key may hold. */
export interface Kind<T> {
  readonly expected: string;
  /** Undefined for a value of another kind. */
  read(value: unknown): T | undefined;
}

/** Node's timers fire at once when set further ahead than about this. */
const LONGEST_MS = 24 * 86_400_000;

export const TEXT: Kind<string> = matching("text that is not empty", /^[^\0]+$/);

export const FLAG: Kind<boolean> = {
  expected: "true or false, without quotes",
  read: (value) => (typeof value === "boolean" ? value : undefined),
};

export const COUNT: Kind<number> = {
  expected: "a whole number above 0",
  read: (value) => (typeof value === "number" && Number.isSafeInteger(value) && value > 0 ? value : undefined),
};

export const DURATION: Kind<number> = parsedBy('a duration such as "30s", "5m" or "2h", of at most 24 days', (text) => {
  const ms = parseDuration(text);
  return ms !== undefined && ms <= LONGEST_MS ? ms : undefined;
});

export const HTTP_URL: Kind<string> = parsedBy("a URL that starts with http:// or https://", (text) =>
  /^https?:\/\//i.test(text) && URL.canParse(text) ? text : undefined,
);

export const COMMAND: Kind<readonly string[]> = {
  expected: 'a list of arguments such as ["program", "argument"], never a shell line',
  read(value) {
    const words = Array.isArray(value) ? listOf(matching("", /^[^\0]*$/)).read(value) : undefined;
    return words?.[0] ? words : undefined;
  },
};

export function matching(expected: string, pattern: RegExp): Kind<string> {
  return parsedBy(expected, (text) => (pattern.test(text) ? text : undefined));
}

export function oneOf<const T extends string>(...words: readonly T[]): Kind<T> {
  return parsedBy(`one of ${words.join(", ")}`, (text) => words.find((word) => word === text));
}

/** One item may stand without its brackets. */
export function listOf<T>(item: Kind<T>): Kind<readonly T[]> {
  return {
    expected: `a list, each item ${item.expected}`,
    read(value) {
      const items = (Array.isArray(value) ? value : [value]).map((each) => item.read(each));
      return items.every((each) => each !== undefined) ? items : undefined;
    },
  };
}

export function parsedBy<T>(expected: string, parse: (text: string) => T | undefined): Kind<T> {
  return { expected, read: (value) => (typeof value === "string" ? parse(value) : undefined) };
}
