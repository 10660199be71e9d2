/** Where a problem lies. `file` is relative to the desired state for the repo's files, absolute for the host's. */
export interface Place {
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  readonly option?: string | undefined;
}

/** Something that a user can mend. Its message gives the cause and what would do, and never holds a secret. */
export class Problem implements Place {
  readonly severity: "error" | "warning";
  /** Stable and in snake case, for programs: `key_missing`. */
  readonly code: string;
  readonly message: string;
  readonly file: string | undefined;
  readonly line: number | undefined;
  readonly option: string | undefined;

  constructor(severity: "error" | "warning", code: string, message: string, place: Place = {}) {
    this.severity = severity;
    this.code = code;
    this.message = message;
    this.file = place.file;
    this.line = place.line;
    this.option = place.option;
  }

  /** Fills in what the code that found the problem could not know of its place. */
  at(place: Place): Problem {
    return new Problem(this.severity, this.code, this.message, {
      file: this.file ?? place.file,
      line: this.file === undefined ? (this.line ?? place.line) : this.line,
      option: this.option ?? place.option,
    });
  }

  /** `apps/blog.yaml:3: max_rate: must be at most 100` */
  toString(): string {
    const where = this.file !== undefined && this.line !== undefined ? `${this.file}:${this.line}` : this.file;
    return [where, this.option, this.message].filter(Boolean).join(": ");
  }
}

export function error(code: string, message: string, place?: Place): Problem {
  return new Problem("error", code, message, place);
}

export function warning(code: string, message: string, place?: Place): Problem {
  return new Problem("warning", code, message, place);
}

export function isError(problem: Pick<Problem, "severity">): boolean {
  return problem.severity === "error";
}

export function asWarning(problem: Problem): Problem {
  return warning(problem.code, problem.message, problem);
}

/** One of the problems that have the same place and message. */
export function distinct(problems: readonly Problem[]): Problem[] {
  return [...new Map(problems.map((problem) => [String(problem), problem])).values()];
}

/** In the order of their lines, for the problems of one file. */
export function byLine(problems: readonly Problem[]): Problem[] {
  return problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
}
