import { refuse } from "../../../problems/refusal.js";
import { type Ran, run } from "../../../system/process.js";
import type { Server } from "./server.js";

export interface CommandOptions {
  /** Keeps the arguments out of the list of processes, which every user can read. */
  readonly secret?: boolean | undefined;
  /** What the list of processes shows in place of such arguments. */
  readonly title?: string | undefined;
  /** For a command that runs a package's scripts: it may take hours, and an error that they print need not be fatal. */
  readonly scripted?: boolean | undefined;
  /** The errors that it may log and still have worked. */
  readonly harmless?: RegExp | undefined;
  readonly onProgress?: ((step: string) => void) | undefined;
}

const PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";
const MINUTE = 60_000;

// YunoHost 11 prints no levels into a pipe. There, a step is known by its progress bar, and an error by its words.
const STEP = /^(?:(?:INFO +)?\[[#+.]+\] > |INFO +)(.+)/;
const ERROR = /^(?:ERROR |Could not run script)/;

/** Few of YunoHost's commands read arguments from a file. This starts its program with those of standard input. */
const FROM_INPUT = `import json, runpy, sys
sys.argv = json.load(sys.stdin)
runpy.run_path(sys.argv[0], run_name="__main__")`;

/**
 * Runs `yunohost` and returns its diagnostics. Refuses if it fails, or logs an error and exits 0 as it often does.
 * Success proves nothing: the caller reads back. A value goes in one word with its flag, lest it be taken for a flag.
 */
export async function yunohost(server: Server, args: readonly string[], options: CommandOptions = {}): Promise<string> {
  const command = [server.program("yunohost"), ...args];
  const hidden = [server.program("python3"), "-I", "-c", FROM_INPUT, options.title ?? "yunohost"];
  const ran = await run(options.secret ? hidden : command, {
    input: options.secret ? JSON.stringify(command) : undefined,
    timeout: (options.scripted ? 360 : 20) * MINUTE,
    cwd: "/",
    whileRunning: options.scripted ? (pid) => server.lendLock(pid) : undefined,
    // Our own environment may hold credentials, and the levels of the log are translated.
    env: { PATH, HOME: "/root", LANG: "C.UTF-8" },
    onLine(line) {
      const step = STEP.exec(line)?.[1];
      // After a failure, YunoHost repeats the end of its log, with the trace of the script.
      if (step !== undefined && !/^[A-Z]+ - /.test(step)) options.onProgress?.(step);
    },
  });
  server.refresh();
  const hasError = ran.stderr.split("\n").some((line) => ERROR.test(line) && !options.harmless?.test(line));
  const failure = ran.failure ?? (hasError && !options.scripted ? "reported an error" : undefined);
  if (failure === undefined) return ran.stderr;
  const name = args.slice(0, 4).filter((word) => !word.startsWith("-"));
  return refuse("yunohost_failed", [`yunohost ${name.join(" ")} ${failure}`, ...lastWords(ran)].join(": "));
}

/** The form of `--args`. */
export function query(values: Iterable<readonly [string, string]>): string {
  return `--args=${Array.from(values, (pair) => pair.map(encodeURIComponent).join("=")).join("&")}`;
}

/** Its errors; else the end of what it printed, which for a traceback is the exception. */
function lastWords({ stdout, stderr }: Ran): string[] {
  const lines = (stderr.trim() || stdout.trim()).split("\n").filter(Boolean);
  const errors = lines.flatMap((line) => /^ERROR +(.+)/.exec(line)?.[1] ?? []);
  return lines.length === 0 ? [] : [(errors.length > 0 ? errors.slice(0, 3) : lines.slice(-3)).join("\n")];
}
