const MiB = 1024 * 1024;

/** Bounds on input, set above anything real. */
export const LIMITS = {
  documentBytes: MiB,
  configFileBytes: 16 * MiB,
  fileValueBytes: 64 * MiB,
  nesting: 64,
  aliasNodes: 10_000,
  options: 5_000,
  patternMs: 1_000,
  scriptOutputBytes: 16 * MiB,
  httpBodyBytes: MiB,
} as const;

export function mebibytes(bytes: number): string {
  return `${bytes / MiB} MiB`;
}
