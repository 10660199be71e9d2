import { namesIn } from "../panel/conditions.js";
import { type Expression, parseCondition } from "../panel/expression.js";
import type { Panel } from "../panel/model.js";
import { conditionOf } from "../panel/properties.js";
import { compilePattern } from "../patterns/pattern.js";
import { didYouMean } from "../problems/nearest.js";
import { error, Problem } from "../problems/problem.js";
import { attempt } from "../problems/refusal.js";
import type { Package } from "./package.js";

/** Conditions that do not parse, name no option, or hold a bad pattern. */
export function* conditionProblems({ panel, tabs, sections, options }: Package): Iterable<Problem> {
  for (const { table, place } of [...tabs, ...sections, ...options]) {
    for (const property of ["visible", "enabled"]) {
      const problems = conditionOf(table[property]).flatMap((condition) => attempt(() => check(condition, panel)));
      yield* problems.map((problem) => problem.at(place(property)));
    }
  }
}

function check(condition: string, { options }: Panel): Problem[] {
  const unknown = namesIn(condition)
    .filter((name) => !options.has(name))
    .map((name) => {
      const hint = didYouMean(name, options.keys());
      return error("unknown_name", `the condition "${condition}" names "${name}", which is no option${hint}`);
    });
  return [...unknown, ...badPatterns(parseCondition(condition))];
}

function badPatterns(expression: Expression): Problem[] {
  if (expression.kind !== "operation") return [];
  const source = expression.operator === "match" ? expression.operands[1] : undefined;
  const pattern = source?.kind === "constant" ? compilePattern(String(source.value)) : undefined;
  return pattern instanceof Problem ? [pattern] : expression.operands.flatMap(badPatterns);
}
