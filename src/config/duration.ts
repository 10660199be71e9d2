const UNIT_MS = { ms: 1, s: 1_000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 } as const;

/** The milliseconds in `500ms`, `90s`, `1.5h` or `1d 12h`. Undefined for anything else, a bare number or zero too. */
export function parseDuration(text: string): number | undefined {
  const units: Readonly<Record<string, number>> = UNIT_MS;
  let total = 0;
  let read = 0;
  for (const [part, amount, unit = ""] of text.matchAll(/ *(\d{1,9}(?:\.\d{1,9})?) ?(ms|[smhdw]) */gy)) {
    total += Math.round(Number(amount) * (units[unit] ?? 0));
    read += part.length;
  }
  return read === text.length && total > 0 ? total : undefined;
}
