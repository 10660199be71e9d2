import { refuse } from "../problems/refusal.js";

/** `k=v&k=v`, encoded as a URL's query is. A message never quotes a value, which may be a secret. */
export function parsePairs(text: string): Map<string, string> {
  const pairs = new Map<string, string>();
  for (const [index, pair] of text.split("&").entries()) {
    if (pair === "") continue;
    if (pair.indexOf("=") < 1)
      refuse("bad_arguments", `part ${index + 1} of -a is not key=value; write an & in a value as %26`);
    for (const [key, value] of new URLSearchParams(pair)) {
      if (pairs.has(key)) refuse("bad_arguments", "is given twice", { option: key });
      pairs.set(key, value);
    }
  }
  return pairs;
}
