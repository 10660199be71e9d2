import type { TypeRules } from "./rules.js";

export const number: TypeRules = {
  read(text) {
    if (!/^[-+]?\d+$/.test(text)) return undefined;
    // Digits that a double would round stay text.
    return Number.isSafeInteger(Number(text)) ? Number(text) || 0 : text.replace(/^\+?(-?)0*/, "$1");
  },
  expected: () => "a whole number",
  broken(value, { min, max, step }) {
    const amount = Number(value);
    if ((min !== undefined && amount < min) || (max !== undefined && amount > max)) {
      if (min !== undefined && max !== undefined) return `must be from ${min} to ${max}`;
      return min === undefined ? `must be at most ${max}` : `must be at least ${min}`;
    }
    if (!step || !Number.isInteger(step) || (amount - (min ?? 0)) % step === 0) return undefined;
    return min ? `must go in steps of ${step} from ${min}` : `must be a multiple of ${step}`;
  },
};
