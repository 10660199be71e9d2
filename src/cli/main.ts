import { CommanderError } from "commander";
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
  printProblems(problemsOf(thrown));
  process.exitCode = 1;
}

process.on("uncaughtException", (thrown) => {
  // A reader that has gone, such as `head`, must not stop an apply half way.
  if (errno(thrown) === "EPIPE") return;
  fail(thrown);
  process.exit();
});

void main(process.argv.slice(2));
