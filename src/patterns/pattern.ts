import { type Context, createContext, Script } from "node:vm";
import { LIMITS } from "../problems/limits.js";
import { error, Problem } from "../problems/problem.js";
import { attempt, refuse } from "../problems/refusal.js";
import { translate } from "./translate.js";

/** A Python regular expression. A match that outlasts `LIMITS.patternMs` is a Refusal. */
export interface Pattern {
  /** As `re.match`: at the start of the text. */
  matchStart(text: string): boolean;
  /** As `re.search`: anywhere in it. */
  search(text: string): boolean;
  /** The first of many texts in which `search` would find it, or -1. One time limit covers them all. */
  findIndex(texts: readonly string[]): number;
}

const compiled = new Map<string, Pattern | Problem>();

export function compilePattern(source: string): Pattern | Problem {
  const pattern = compiled.get(source) ?? compile(source);
  compiled.set(source, pattern);
  return pattern;
}

function compile(source: string): Pattern | Problem {
  const ascii = attempt(() => matcher(source, false));
  if (ascii instanceof Problem) {
    const why = ascii.code === "bad_pattern" ? ascii.message : "it cannot be compiled";
    return error("bad_pattern", `the pattern ${source} is not a usable regular expression: ${why}`);
  }
  // Unicode classes are slow to compile, and ASCII text has no need of them.
  let unicode: Matcher | undefined;
  const find = (texts: readonly string[], anchored: boolean): number => {
    if (!texts.some((text) => /[\u0080-\uffff]/.test(text))) return ascii(texts, anchored);
    unicode ??= matcher(source, true);
    return unicode(texts, anchored);
  };
  return {
    matchStart: (text) => find([text], true) === 0,
    search: (text) => find([text], false) === 0,
    findIndex: (texts) => find(texts, false),
  };
}

type Matcher = (texts: readonly string[], anchored: boolean) => number;

/** Steps that take a few milliseconds at worst: below this, a timer would cost more than the match. */
const FEW_STEPS = 1e7;

function matcher(python: string, unicode: boolean): Matcher {
  const { source, flags, choices } = translate(python, unicode);
  const atStart = new RegExp(source, `${flags}y`);
  const anywhere = new RegExp(source, flags);
  return (texts, anchored) => {
    const regexp = anchored ? atStart : anywhere;
    const find = (): number => texts.findIndex((text) => text.search(regexp) >= 0);
    const power = choices + (anchored ? 0 : 1);
    const steps = texts.reduce((sum, text) => sum + source.length * (text.length + 2) ** power, 0);
    return steps < FEW_STEPS ? find() : timed(python, find);
  };
}

let timer: { readonly script: Script; readonly context: Context } | undefined;

/** Only `node:vm` can interrupt a regular expression. */
function timed(source: string, match: () => number): number {
  timer ??= { script: new Script("match()"), context: createContext({}) };
  timer.context.match = match;
  try {
    return Number(timer.script.runInContext(timer.context, { timeout: LIMITS.patternMs }));
  } catch (thrown) {
    // A timeout is thrown in the other context, so it is no `Error` of ours. Backtracking may also run out of stack.
    if (thrown instanceof Error && !(thrown instanceof RangeError)) throw thrown;
    return refuse("limit", `the pattern ${source} passed the time limit of ${LIMITS.patternMs / 1000} s for a match`);
  } finally {
    timer.context.match = undefined;
  }
}
