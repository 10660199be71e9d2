import type { Command } from "commander";
import { isError } from "../problems/problem.js";
import { validate } from "../reconcile/validate.js";
import { count } from "../reconcile/wording.js";
import { implement } from "./command.js";
import { printResult, problemLine } from "./output.js";

export function define(command: Command): void {
  command.description("check the desired state against the panels, and run no script");
  implement(command, {
    examples: [["validate --dir .", "before a commit, or in CI"]],
    async run({ host, flags }) {
      const result = await validate(host);
      const errors = result.problems.filter(isError).length;
      printResult(flags.format, result, ({ apps, problems }) => [
        ...problems.map((problem) => problemLine(problem)),
        `${count(apps.length, "app")} checked, ${count(errors, "error")}.`,
      ]);
      return errors > 0 ? 1 : 0;
    },
  });
}
