import { refuse } from "../../problems/refusal.js";
import { ownEnvironment } from "../../system/accounts.js";
import { describeFailure, type Ran, type RunOptions, run } from "../../system/process.js";
import { isQuery, query } from "./query.js";

export interface GitOptions extends RunOptions {
  /** Settings that beat every config file. They stand in the argument list, so none may hold a secret. */
  readonly config?: readonly Setting[];
}

export type Setting = readonly [key: string, value: string];

/** What a git hook inherits, and would point our commands at its repository. */
const LOCATING = /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|OBJECT_DIRECTORY|NAMESPACE|\w+_PATHSPECS)$/;

/** A run begins with these, and one that finds nothing to do often starts no other program. */
const OPENING = ["ls-remote", "log", "status"];

/** Runs git with no terminal, so that it fails where it would ask for a password. */
export class Git {
  readonly #options: GitOptions;

  constructor(options: GitOptions) {
    this.#options = options;
  }

  /** The same git with more settings and variables, or in another folder. */
  with(more: Partial<GitOptions>): Git {
    const { config = [], env } = this.#options;
    return new Git({
      ...this.#options,
      ...more,
      config: [...config, ...(more.config ?? [])],
      env: { ...env, ...more.env },
    });
  }

  /** What the command printed, less its final newline. Refuses if it fails. */
  async run(...args: readonly string[]): Promise<string> {
    const ran = await this.try(...args);
    if (ran.failure !== undefined) refuse("git_failed", `git ${args[0]} ${describeFailure(ran)}`);
    return ran.stdout.replace(/\n$/, "");
  }

  /** Never rejects. Settings are given with `-c`, as git before 2.31 ignores those in the environment. */
  try(...args: readonly string[]): Promise<Ran> {
    // Before git 2.36, "false" would be the name of a program to run.
    const settings = [["core.fsmonitor", ""], ...(this.#options.config ?? [])];
    const words = [...settings.flatMap(([key, value]) => ["-c", `${key}=${value}`]), ...args];
    const options = { ...this.#options, env: this.#environment() };
    const withoutExeca = OPENING.includes(args[0] ?? "");
    return isQuery(args) ? query(words, options) : run(["git", ...words], { ...options, withoutExeca });
  }

  /** The same git, which commits as `panelsync@<host>` wherever no identity is configured. */
  async identified(host: string): Promise<Git> {
    const strict = this.with({ config: [["user.useConfigOnly", "true"]] });
    const env: NodeJS.ProcessEnv = {};
    for (const role of ["AUTHOR", "COMMITTER"]) {
      if ((await strict.try("var", `GIT_${role}_IDENT`)).failure === undefined) continue;
      env[`GIT_${role}_NAME`] = "panelsync";
      env[`GIT_${role}_EMAIL`] = `panelsync@${host}`;
    }
    return this.with({ env });
  }

  #environment(): NodeJS.ProcessEnv {
    const { env, user } = this.#options;
    // Another user's git must not see our variables: it runs that user's filters.
    const inherited = Object.entries(ownEnvironment()).filter(([name]) =>
      user ? name === "PATH" : !LOCATING.test(name),
    );
    return {
      ...Object.fromEntries(inherited),
      LC_ALL: "C",
      GIT_TERMINAL_PROMPT: "0",
      GIT_ASKPASS: "",
      SSH_ASKPASS_REQUIRE: "never",
      GIT_OPTIONAL_LOCKS: "0",
      ...env,
    };
  }
}

/** Arguments for `git log` that print a commit's id, a newline and its author. */
export const COMMIT_AND_AUTHOR = ["-1", "--no-show-signature", "--format=%H%n%an <%ae>"] as const;
