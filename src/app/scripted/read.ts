import type { Input, Option } from "../../panel/model.js";
import { withProperties } from "../../panel/properties.js";
import { liveValue } from "../../panel/values.js";
import { Problem } from "../../problems/problem.js";
import { attempt, refuse } from "../../problems/refusal.js";
import { type Answer, answerOf, getterAnswer, returnedEntries } from "../../script/answers.js";
import { Functions } from "../../script/functions.js";
import { scriptPath } from "../../script/kind.js";
import { readBind } from "../binds.js";
import type { Live, LiveOption, LiveValue } from "../model.js";
import type { InstalledApp } from "../package/installed.js";
import { arrayRow, oldText, rebound, rows } from "./arrays.js";
import { type ScriptOptions, Session } from "./session.js";

/** Reads every option in one run of the script, and learns which functions it has. */
export async function readByScript(
  app: InstalledApp,
  options: ScriptOptions,
  signal: AbortSignal | undefined,
): Promise<{ readonly live: Live; readonly functions: Functions }> {
  const session = new Session(app, options);
  const answers = new Map<string, Answer | Problem>();
  /** What we put in `old[]`. Anything else there at the end is the word of an override. */
  const handed = new Map<string, string>();
  let functions: Functions | undefined;

  const hand = (option: Option, live: LiveValue): string[] => {
    const old = oldText(option, live);
    handed.set(option.id, old);
    return [old];
  };
  await session.run({
    argument: "show",
    mode: "read",
    signal,
    requests: {
      functions: () => {
        functions = new Functions(session.transcript.take("value"));
        app.files.forget();
        return [];
      },
      options: () =>
        [...app.panel.options.values()].flatMap((option) => {
          const { live } = readBind(app, option);
          hand(option, live);
          return arrayRow(app, option, live, false);
        }),
      getter: ([id = "", status = ""]) => {
        const output = session.captured("getter", status);
        const option = app.panel.options.get(id);
        if (!option) return output instanceof Problem ? [] : [output];
        const answer = output instanceof Problem ? output : getterAnswer(output, option.type === "tags");
        answers.set(id, answer);
        const read = resolve(app, option, answer);
        return hand(read.option, read.live);
      },
      bind_read: ([id = "", bind = ""]) => {
        const option = app.panel.options.get(id);
        return option && [oldText(option, readBind(app, rebound(app, option, bind)).live)];
      },
      show: (fields) => {
        for (const [id = "", old = "", format] of rows(fields, 3)) {
          const option = app.panel.options.get(id);
          if (!option || old === handed.get(id)) continue;
          const earlier = answers.get(id);
          const answer = format === "yaml" ? getterAnswer(old, option.type === "tags") : { value: old };
          answers.set(id, earlier instanceof Problem ? answer : { ...earlier, ...answer });
        }
        return [];
      },
    },
  });

  const file = scriptPath(app);
  const returned = returnedEntries(session.transcript.take("return"));
  if (!returned) refuse("script_failed", "gave ynh_return text that is not a YAML mapping", { file });
  if (!functions && returned.size === 0) refuse("script_failed", "ended before it called ynh_app_config_run", { file });
  functions ??= new Functions("");
  const live = new Map<string, LiveOption>();
  for (const [id, option] of app.panel.options) {
    const node = returned.get(id);
    live.set(id, {
      ...resolve(app, option, node ? answerOf(node) : answers.get(id)),
      setter: functions.has("set", option),
    });
  }
  return { live, functions };
}

function resolve(app: InstalledApp, own: Option, answer: Answer | Problem | undefined): Omit<LiveOption, "setter"> {
  if (answer instanceof Problem) return { option: own, live: { state: "unreadable", problem: answer }, getter: true };
  const option = answer?.properties ? withProperties(own, answer.properties) : own;
  if (answer?.value === undefined) return { option, ...readBind(app, option), getter: false };
  return { option, live: liveOf(app, option, answer.value), getter: true };
}

function liveOf(app: InstalledApp, option: Option, given: Input): LiveValue {
  if (given === "YNH_NULL") return { state: "unset" };
  if (option.type !== "file" || typeof given !== "string" || given === "") {
    return { state: "set", value: liveValue(option, given) };
  }
  // The getter of a file prints its path, or else its content.
  if (!/^\/[^\n]*$/.test(given)) return { state: "set", value: { bytes: Buffer.from(`${given}\n`) } };
  app.files.forget();
  const bytes = attempt(() => app.files.read(given), { option: option.id });
  if (bytes instanceof Problem) return { state: "unreadable", problem: bytes };
  return { state: "set", value: bytes ? { bytes, name: given } : "" };
}
