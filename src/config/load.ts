import { hostname } from "node:os";
import { dirname, isAbsolute, join, resolve } from "node:path";
import type * as z from "zod/mini";
import { byLine, error } from "../problems/problem.js";
import { Refusal, refuse } from "../problems/refusal.js";
import { homeFolder } from "../system/accounts.js";
import { type ConfigDocument, parseConfigFile, readConfigFile } from "./file.js";
import { keyFiles } from "./key-files.js";
import { HOST_NAME, type HostConfig } from "./model.js";
import { type ConfigFile, configSchema } from "./schema.js";
import { isTable, placeOf, validate } from "./validate.js";
import { parsed } from "./values.js";

export interface ConfigFlags {
  readonly dir?: string | undefined;
  readonly appsDir?: string | undefined;
  readonly stateDir?: string | undefined;
  readonly config?: string | undefined;
  readonly host?: string | undefined;
}

const DEFAULT_CONFIG = "/etc/panelsync/config.toml";
export const DEFAULT_APPS_DIR = "/etc/yunohost/apps";
const ROOTS_STATE_DIR = "/var/lib/panelsync";
/** Where systemd keeps the service's credentials, for a command that is run by hand beside it. */
const SERVICE_CREDENTIALS = "/run/credentials/panelsync.service";

/** Where the config file is, or would be. */
export function configPath(flags: ConfigFlags, env: NodeJS.ProcessEnv = process.env): string {
  return givenPath(flags.config, env.PANELSYNC_CONFIG, "--config") ?? DEFAULT_CONFIG;
}

/**
 * A flag beats a `PANELSYNC_*` variable, which beats the config file. Refuses with every mistake in the file.
 * A `draft` is read in place of the file's text.
 */
export function loadConfig(flags: ConfigFlags, env: NodeJS.ProcessEnv = process.env, draft?: string): HostConfig {
  const named = flags.config ?? env.PANELSYNC_CONFIG;
  const file = configPath(flags, env);
  const document = draft === undefined ? readConfigFile(file) : parseConfigFile(draft, file);
  if (named && !document) refuse("config_missing", "the config file does not exist", { file });
  const own = document ? check(document, pathSchema(dirname(file), env)) : {};

  const dir = givenPath(flags.dir, env.PANELSYNC_DIR, "--dir");
  const namedStateDir = givenPath(flags.stateDir, env.PANELSYNC_STATE_DIR, "--state-dir") ?? own.state_dir;
  const stateDir = namedStateDir ?? stateHome(env);
  const host = checkHost(flags.host ?? (env.PANELSYNC_HOST || own.host) ?? hostname());
  // One config may serve every host, and none waits for itself.
  const git = own.git && { ...own.git, afterHosts: own.git.afterHosts?.filter((other) => other !== host) };
  const http = own.http?.listen && {
    ...own.http.listen,
    tokenFile: own.http.token_file,
    webhookSecretFile: own.http.webhook_secret_file,
    allowedHosts: own.http.allowed_hosts ?? [],
  };
  const notify = own.notify ?? [];
  const defaultDir = own.secrets?.dir ? undefined : join(dirname(file), "secrets");
  const secrets = {
    dirs: [own.secrets?.dir, env.CREDENTIALS_DIRECTORY, defaultDir].flatMap((folder) => folder || []),
    defaultDir,
    ageKey: own.secrets?.age_key,
  };
  return {
    file: document && file,
    dir: dir ?? own.dir,
    git: dir ? undefined : git,
    appsDir: givenPath(flags.appsDir, env.PANELSYNC_APPS_DIR, "--apps-dir") ?? own.apps_dir ?? DEFAULT_APPS_DIR,
    stateDir,
    rootsStateDir: namedStateDir === undefined && stateDir !== ROOTS_STATE_DIR ? ROOTS_STATE_DIR : undefined,
    host,
    hostFromMachine: own.host === undefined,
    builtinPanels: [...new Set(own.builtin_panels)],
    yunohost: { manage: own.yunohost?.manage ?? [] },
    repoPanels: own.repo_panels ?? false,
    committedOnly: own.committed_only ?? false,
    reportOnly: own.report_only ?? false,
    drift: {
      interval: own.drift?.interval ?? 300_000,
      schedule: own.drift?.schedule,
      reportDir: own.drift?.report_dir ?? join(stateDir, "reports"),
      keepReports: own.drift?.keep_reports ?? 30,
    },
    services: { reload: own.services?.reload },
    scripts: { timeout: own.scripts?.timeout ?? 300_000 },
    secrets: { ...secrets, ownKeys: [file, ...keyFiles({ git, http, notify, secrets }).values()] },
    http,
    notify,
  };
}

function check({ data, locate }: ConfigDocument, path: z.ZodMiniType<string>): ConfigFile {
  const checked = validate(configSchema(data, path), data, locate);
  const problems = [...checked.problems];
  if (isTable(data) && "dir" in data && "git" in data) {
    const why = "cannot be set together with [git]; keep one of the two";
    problems.push(error("invalid_value", why, placeOf(["dir"], locate)));
  }
  const [first, ...more] = byLine(problems);
  if (first) throw new Refusal(first, ...more);
  return checked.data ?? {};
}

/** An empty variable counts as unset. An empty flag is most often a shell variable that was never set. */
function givenPath(flag: string | undefined, variable: string | undefined, name: string): string | undefined {
  if (flag === "") refuse("usage", `${name} is empty; give it a path`);
  const given = flag ?? variable;
  return given ? resolve(given) : undefined;
}

function pathSchema(folder: string, env: NodeJS.ProcessEnv): z.ZodMiniType<string> {
  return parsed("a path, in which only $CREDENTIALS_DIRECTORY is expanded, and no ~", (text) => {
    const [variable] = /^\$(?:CREDENTIALS_DIRECTORY|\{CREDENTIALS_DIRECTORY\})(?=\/|$)/.exec(text) ?? [];
    if (variable) return join(env.CREDENTIALS_DIRECTORY || SERVICE_CREDENTIALS, text.slice(variable.length));
    return /^[^~$\0][^\0]*$/.test(text) ? resolve(folder, text) : undefined;
  });
}

function stateHome(env: NodeJS.ProcessEnv): string {
  if (process.getuid?.() === 0) return ROOTS_STATE_DIR;
  const xdg = env.XDG_STATE_HOME;
  return join(xdg && isAbsolute(xdg) ? xdg : join(homeFolder(env) ?? "/", ".local/state"), "panelsync");
}

function checkHost(host: string): string {
  if (HOST_NAME.test(host)) return host;
  const rule = 'use letters, digits, ".", "-" and "_", with --host or host in the config';
  refuse("invalid_host", `${JSON.stringify(host)} cannot be a host's name; ${rule}`);
}
