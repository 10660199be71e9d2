import { error, Problem } from "../../problems/problem.js";
import { problemsOf, Refusal } from "../../problems/refusal.js";
import { isVariableName, yunohostVariables } from "../../script/environment.js";
import { scriptPath } from "../../script/kind.js";
import { readManifest } from "../../script/manifest.js";
import { type Reply, runScript, type ScriptRun, type Stream } from "../../script/run.js";
import { Transcript } from "../../script/transcript.js";
import type { InstalledApp } from "../package/installed.js";
import type { AppJournal } from "../workspace.js";
import { bindText } from "./arrays.js";
import { engineHelpers, type Requests } from "./helpers.js";

export interface ScriptOptions {
  readonly timeout: number;
  /** The host's own helpers, on YunoHost. */
  readonly helpers: string | undefined;
  /** The admin's own reload command, with `{name}` for the service. */
  readonly reload: readonly string[] | undefined;
  onMessage(level: "info" | "warning", text: string): void;
}

export interface Invocation extends Pick<ScriptRun, "argument" | "mode" | "signal"> {
  /** Variables beside the settings and YunoHost's own. */
  variables?(folder: string): ReadonlyMap<string, string>;
  readonly requests?: Requests;
  /** Without it the run only reads: what the script sets through helpers stays in memory, and is dropped. */
  readonly journal?: AppJournal | undefined;
}

interface Call {
  readonly option: string;
  readonly name: string;
  /** A getter or a validator, whose failure is its option's alone. */
  readonly captured: boolean;
  fault?: Problem;
}

/** One run of an app's script, with the helpers that the engine provides. */
export class Session {
  readonly transcript: Transcript;
  readonly #app: InstalledApp;
  readonly #options: ScriptOptions;
  #call: Call | undefined;
  #lastCommand: string | undefined;

  constructor(app: InstalledApp, options: ScriptOptions, streamsStdout = false) {
    this.#app = app;
    this.#options = options;
    this.transcript = new Transcript(options.onMessage, streamsStdout ? ["info", "stdout"] : ["info"]);
  }

  /** Refuses if the script fails. */
  async run({ variables, requests, journal, ...invocation }: Invocation): Promise<void> {
    const app = this.#app;
    const manifest = readManifest(app.dir);
    const answers: Requests = {
      ...engineHelpers(app, manifest, this.#options.reload, journal),
      ...this.#progress(),
      variables: (_, folder) =>
        Array.from(
          new Map([
            ...this.#settings(),
            ...yunohostVariables(app.id, app.dir, manifest),
            ...(variables?.(folder) ?? []),
          ]),
          ([name, value]) => `${name}=${value}`,
        ),
      ...requests,
    };
    const ending = await runScript({
      ...invocation,
      dir: app.dir,
      hostHelpers: this.#options.helpers,
      timeout: this.#options.timeout,
      onOutput: (stream, chunk) => this.transcript.add(stream, chunk),
      onRequest: (name, fields, folder) => this.#answer(() => answers[name]?.(fields, folder)),
    });
    app.discard();
    app.files.forget();
    if (ending === 0) return this.transcript.flush();
    const place = { file: scriptPath(app), option: this.#call?.option };
    if (ending instanceof Problem) throw new Refusal(ending.at(place));
    const where = this.#lastCommand === undefined ? "" : ` at \`${this.#lastCommand}\``;
    throw new Refusal(this.#failure(this.#call, `exited with status ${ending}${where}`, "stdout"));
  }

  /** Ends the call of a getter or a validator: what it printed, or why it failed. */
  captured(kind: "getter" | "validator", status: string): string | Problem {
    const call = this.#call;
    this.#call = undefined;
    if (call?.fault) this.transcript.take("stderr");
    // What a failing getter printed may be a secret that no one knows of yet.
    const fallback = kind === "validator" ? "value" : undefined;
    const failure =
      call?.fault ?? (status === "0" ? undefined : this.#failure(call, `exited with status ${status}`, fallback));
    const output = this.transcript.take("value");
    this.transcript.flush();
    return failure ?? output;
  }

  #failure(call: Call | undefined, how: string, fallback: Stream | undefined): Problem {
    const message = this.transcript.explain(call ? `${call.name} ${how}` : how, fallback);
    return error("script_failed", message, { file: scriptPath(this.#app), option: call?.option });
  }

  #answer(handle: () => Reply): Reply {
    try {
      return handle();
    } catch (thrown) {
      const call = this.#call;
      if (!call?.captured) throw thrown;
      call.fault ??= problemsOf(thrown)[0].at({ file: scriptPath(this.#app), option: call.option });
      return call.fault;
    }
  }

  #progress(): Requests {
    return {
      enter: ([option = "", name = "", captured]) => {
        this.transcript.flush();
        this.#call = { option, name, captured: captured !== undefined };
        return [];
      },
      leave: () => {
        this.transcript.flush();
        this.#call = undefined;
        return [];
      },
      died: ([message = ""]) => {
        this.transcript.died(message);
        return [];
      },
      stopped: ([command = ""]) => {
        if (!/^(?:exit|return)\b|_ps_|\n/.test(command)) this.#lastCommand = command;
        return [];
      },
    };
  }

  #settings(): Map<string, string> {
    const { panel, settings } = this.#app;
    const variables = new Map([...settings.all()].filter(([name]) => isVariableName(name)));
    const path = variables.get("path");
    if (path !== undefined) variables.set("path_url", path);
    const lines = Array.from(panel.options.values(), (it) => `${it.id}|${it.type}|${bindText(this.#app, it)}`);
    return variables.set("YNH_APP_CONFIG_PANEL_OPTIONS_TYPES_AND_BINDS", lines.join("\n"));
  }
}
