import { CommanderError } from "commander";
import { error, type Problem } from "../problems/problem.js";
import { errno, problemsOf } from "../problems/refusal.js";
import { printProblems } from "./output.js";
import { buildProgram } from "./program.js";

async function main(args: readonly string[]): Promise<void> {
  try {
    const program = await buildProgram(args[0]);
    await program.parseAsync(args, { from: "user" });
  } catch (thrown) {
    // Commander has said its piece already.
    if (thrown instanceof CommanderError) process.exitCode = thrown.exitCode;
    else fail(thrown);
  }
}

function fail(thrown: unknown): void {
  printProblems(problemsOf(thrown).map(withSudoAdvice));
  process.exitCode = 1;
}

/** The config and the state of a server are root's alone. */
function withSudoAdvice(problem: Problem): Problem {
  if (problem.code !== "io" || problem.message !== "permission denied" || process.getuid?.() === 0) return problem;
  return error(problem.code, `${problem.message}; run this with sudo`, problem);
}

process.on("uncaughtException", (thrown) => {
  // A reader that has gone, such as `head`, must not stop an apply half way.
  if (errno(thrown) === "EPIPE") return;
  fail(thrown);
  process.exit();
});

// With nothing left to do, this spares Node the freeing of its heap.
process.once("beforeExit", () => process.exit());

void main(process.argv.slice(2));
