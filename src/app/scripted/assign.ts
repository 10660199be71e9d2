import { error, Problem } from "../../problems/problem.js";
import { attempt, must } from "../../problems/refusal.js";
import { returnedEntries } from "../../script/answers.js";
import { scriptPath } from "../../script/kind.js";
import { writeBind } from "../binds.js";
import type { Assignment } from "../model.js";
import type { InstalledApp } from "../package/installed.js";
import { arrayRow, rebound, rows } from "./arrays.js";
import { type Invocation, type ScriptOptions, Session } from "./session.js";
import { OptionVariables } from "./variables.js";

/** Runs the script with these values in its variables, to check them, write them or act on them. Returns its objections. */
export async function assignByScript(
  app: InstalledApp,
  options: ScriptOptions,
  assignment: Assignment,
  invocation: Pick<Invocation, "argument" | "mode" | "signal" | "journal">,
): Promise<Problem[]> {
  const { live, values } = assignment;
  const session = new Session(app, options, invocation.mode === "action");
  const variables = new OptionVariables(app, assignment);
  const objections: Problem[] = [];
  let isValidating = false;

  await session.run({
    ...invocation,
    variables: (folder) => variables.hand(folder),
    requests: {
      functions: () => void session.transcript.take("value"),
      options: () => [...live].flatMap(([id, held]) => arrayRow(app, held.option, held.live, values.has(id))),
      stale: ([, ...fields]) =>
        rows(fields, 2).flatMap(([id = "", text = ""]) => {
          const handed = variables.overwritten(id, text);
          return handed === undefined ? [] : `${id}=${handed}`;
        }),
      compare: ([cwd = "", ...fields]) => {
        const texts = new Map(rows(fields, 2).map(([id, text]) => [id, text]));
        const settings = [...live].filter(([, { option }]) => option.role === "setting");
        return settings.flatMap(([id, held]) => (variables.current(held, texts.get(id), cwd).changed ? id : []));
      },
      validation: ([stage]) => {
        isValidating = stage === "began";
        return [];
      },
      validator: ([option = "", status = "", shellFlags = ""]) => {
        // As in a command substitution, a status matters only under `set -e`.
        const output = session.captured("validator", shellFlags.includes("e") ? status : "0");
        if (typeof output === "string" && output.trim() === "") return [];
        objections.push(output instanceof Problem ? output : objection(option, output));
        return ["objected"];
      },
      setter: ([id = ""]) => {
        if (invocation.journal) app.flush(invocation.journal);
        invocation.journal?.setter(id);
        return [];
      },
      bind_write: ([option = "", bind = "", cwd = "", text]) => {
        const held = live.get(option);
        if (held?.option.role !== "setting") return [];
        const { value } = variables.current(held, text, cwd);
        app.files.forget();
        must(attempt(() => writeBind(app, rebound(app, held.option, bind), value), { option }));
        return [];
      },
    },
  });
  objections.push(...returnedObjections(app, session.transcript.take("return")));
  if (objections.length > 0 || !isValidating) return objections;
  // Many overrides object by printing a warning and leaving with status 0.
  return [error("invalid_value", "did not accept the new values, and ended its validation", { file: scriptPath(app) })];
}

function returnedObjections(app: InstalledApp, returned: string): Problem[] {
  if (!returned.includes("validation_errors")) return [];
  const entries = returnedEntries(returned);
  if (entries === undefined) return [error("invalid_value", returned, { file: scriptPath(app) })];
  const errors = entries.get("validation_errors");
  if (errors?.kind !== "map") return [];
  return errors.entries.map(({ key, value }) => objection(key, value.kind === "scalar" ? value.text : "is not valid"));
}

function objection(option: string, message: string): Problem {
  return error("invalid_value", message.trim(), { option });
}
