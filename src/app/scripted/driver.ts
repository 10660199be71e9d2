import { LIMITS } from "../../problems/limits.js";
import type { Problem } from "../../problems/problem.js";
import { problemsOf, Refusal, refuse } from "../../problems/refusal.js";
import type { Functions } from "../../script/functions.js";
import { scriptKind, scriptPath } from "../../script/kind.js";
import { readFile } from "../../system/files.js";
import type { Assignment, Driver } from "../model.js";
import type { InstalledApp } from "../package/installed.js";
import { assignByScript } from "./assign.js";
import { guarded } from "./guarded.js";
import { legacyDriver } from "./legacy.js";
import { readByScript } from "./read.js";
import type { ScriptOptions } from "./session.js";

/** The driver of an app whose script has code of its own. Refuses a script that it would not be safe to run. */
export function scriptDriver(app: InstalledApp, options: ScriptOptions): Driver | undefined {
  const file = scriptPath(app);
  const kind = kindOf(file);
  if (kind === "default") return undefined;
  if (kind === "protocol") return guarded(app, protocolDriver(app, options));
  if (app.panel.version === "0.1") return guarded(app, legacyDriver(app, options));
  const why = "never calls ynh_app_config_run, so it might change the app even when asked to show it";
  return refuse("script_unsupported", `${why}; it was not run`, { file });
}

export function hasOwnCode(dir: string): boolean {
  return kindOf(scriptPath({ dir })) !== "default";
}

function kindOf(file: string): ReturnType<typeof scriptKind> {
  const source = readFile(file, LIMITS.documentBytes)?.bytes.toString();
  return source === undefined ? "default" : scriptKind(source);
}

function protocolDriver(app: InstalledApp, options: ScriptOptions): Driver {
  let functions: Functions | undefined;
  const hasNoValidator = ({ live, values }: Assignment): boolean =>
    functions?.overridesValidation === false &&
    ![...live].some(([id, { option }]) => values.has(id) && functions?.has("validate", option));

  return {
    scripted: true,
    async read(signal) {
      const read = await readByScript(app, options, signal);
      functions = read.functions;
      return read.live;
    },
    async check(assignment, signal) {
      if (assignment.values.size === 0 || hasNoValidator(assignment)) return [];
      return assignByScript(app, options, assignment, { argument: "show", mode: "check", signal }).catch(problemsOf);
    },
    async write(assignment, journal) {
      refuseAny(await assignByScript(app, options, assignment, { argument: "apply", mode: "write", journal }));
    },
    async act(button, assignment, journal) {
      refuseAny(await assignByScript(app, options, assignment, { argument: button, mode: "action", journal }));
    },
  };
}

function refuseAny([first, ...more]: readonly Problem[]): void {
  if (first) throw new Refusal(first, ...more);
}
