import { existsSync, lstatSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_APPS_DIR } from "../config/load.js";
import { Problem, warning } from "../problems/problem.js";
import { attempt, problemsOf, refuse } from "../problems/refusal.js";
import type { Host } from "../reconcile/host.js";
import type { Reading } from "../reconcile/plan/model.js";
import { planAndCache } from "../reconcile/plan/plan.js";
import { withApp } from "../reconcile/plan/read.js";
import { Run, type RunOptions } from "../reconcile/run.js";
import { commonFile, hasHostFile, overrideFile } from "../repo/app-files.js";
import { startEmptyRemote } from "../repo/git/first-commit.js";
import { Git } from "../repo/git/git.js";
import { findWorktree } from "../repo/git/worktree.js";
import type { ChangeResult, FileEdits } from "../repo/model.js";
import { resolveInRepo } from "../repo/paths.js";
import { schemaFile, withSchemaLines } from "../repo/schema/files.js";
import { STARTER_POLICY, undeclaredNotes } from "../repo/starter.js";
import { declare } from "../repo/write-back.js";
import { readRecord } from "../state/record.js";
import { makeFolder, unlessMissing } from "../system/files.js";
import { appsWithOptions } from "./export.js";
import { firstValues } from "./first-values.js";
import { schemaFiles } from "./schema.js";

export interface InitReport extends ChangeResult {
  readonly version: 1;
  readonly host: string;
  readonly apps: readonly AppInit[];
  /** The apps that are not in sync even so, such as one that git would create. */
  readonly pending: readonly string[];
  readonly problems: readonly Problem[];
}

export interface AppInit {
  readonly app: string;
  readonly status: "written" | "kept" | "failed";
  /** How many values were written. */
  readonly values: number;
  /** The file that they were written to. */
  readonly file?: string;
  readonly problems: readonly Problem[];
}

export interface InitOptions extends Omit<RunOptions, "checkout"> {
  /** Whether every new file of values goes to this host's folder. */
  readonly toHost?: boolean | undefined;
}

interface Written {
  readonly values: number;
  readonly file: string;
  readonly edits: FileEdits;
}

/** Adds what the desired state lacks for this server, as one commit. It changes no value that is there. */
export async function init(host: Host, options: InitOptions = {}): Promise<InitReport> {
  const { config } = host;
  // A server with no packages has no apps directory, but one that was named is most likely misspelt.
  if (config.appsDir !== DEFAULT_APPS_DIR && config.git === undefined) host.catalog().requireApps();
  const policy = withSchemaLines(new Map([["policy.yaml", Buffer.from(STARTER_POLICY)]]));
  await (config.git ? startEmptyRemote(config.git, config.host, policy) : makeRepository(host));
  let outcome: Pick<InitReport, "apps" | "problems"> = { apps: [], problems: [] };
  const result = await host.source.change({
    message: `Start from the live values of ${config.host}`,
    commit: true,
    push: false,
    recordsLive: true,
    signal: options.signal,
    async edit(checkout) {
      const run = await Run.start(host, { ...options, checkout });
      const apps = await Promise.all(appsWithOptions(run).map((app) => initApp(run, app, options)));
      outcome = { apps: apps.map(({ report }) => report), problems: run.report([]).problems };
      const hasPolicy = exists(run, "policy.yml") || exists(run, "policy.json");
      const starters = [...schemaFiles(run, []), ...(hasPolicy ? [] : policy), ...apps.flatMap(({ schema }) => schema)];
      const values = apps.flatMap(({ edits }) => [...edits]);
      return new Map([...starters.filter(([file]) => !exists(run, file)), ...values]);
    },
  });
  const pending = await pendingApps(host, options);
  const advice = "the daemon would change or refuse something there; see: panelsync plan";
  const notice = pending.length > 0 ? [warning("out_of_sync", `not in sync: ${pending.join(", ")}; ${advice}`)] : [];
  const problems = [...outcome.problems, ...notice];
  return { version: 1, host: config.host, ...result, apps: outcome.apps, pending, problems };
}

async function makeRepository(host: Host): Promise<void> {
  const ways = "name a git URL or a folder, as in: init git@git.example.org:ops/servers.git";
  const dir = host.config.dir ?? refuse("no_desired_state", ways);
  if (["HEAD", "objects", "refs"].every((name) => existsSync(join(dir, name)))) {
    refuse("usage", `is a bare repository; to follow it, run: panelsync init file://${dir}`, { file: dir });
  }
  makeFolder(dir, 0o755);
  if (findWorktree(realpathSync(dir))) return;
  const git = new Git({ cwd: dir, timeout: 60_000, config: [["init.defaultBranch", "main"]] });
  await git.run("init", "--quiet");
}

async function initApp(run: Run, app: string, { toHost = false }: InitOptions) {
  const schema = attempt(() => schemaFiles(run, [app]));
  if (schema instanceof Problem) {
    const report: AppInit = { app, status: "failed", values: 0, problems: [schema] };
    return { report, schema: [], edits: [] };
  }
  const { result, problems } = await withApp(run, app, async (reading) => ({
    written: await (run.repo.apps.has(app) ? ownValues(run, reading) : newFile(run, reading, toHost)),
  }));
  const { values = 0, file, edits = new Map() } = result?.written ?? {};
  const status = result === undefined ? "failed" : file === undefined ? "kept" : "written";
  const report: AppInit = { app, status, values, ...(file !== undefined && { file }), problems };
  return { report, schema: result ? [...schema] : [], edits };
}

/** Every live value of an app that the repo does not manage on this host yet. */
async function newFile(run: Run, reading: Reading, toHost: boolean): Promise<Written> {
  const { app, live, mask } = reading;
  const isOwn = toHost || couldReachOthers(run, reading);
  const declarations = await firstValues(run, reading);
  const edits = new Map(declare(run.repo, app.id, app.panel, declarations, isOwn ? "override" : "holder"));
  const file = isOwn ? overrideFile(app.id, run.repo.host) : commonFile(app.id);
  const own = resolveInRepo(run.repo.dir, file);
  requireFree(run, [own, ...edits.keys()]);

  const declared = new Set([...declarations.map(({ option }) => option.id), ...(app.implied?.keys() ?? [])]);
  const others = [...live.values()].flatMap(({ option }) => (declared.has(option.id) ? [] : option));
  edits.set(own, Buffer.concat([edits.get(own) ?? new Uint8Array(), Buffer.from(mask.text(undeclaredNotes(others)))]));
  return { values: declarations.length, file, edits: withSchemaLines(edits) };
}

/** Whether a file for all hosts could change another host. */
function couldReachOthers(run: Run, { app }: Reading): boolean {
  const { repo } = run;
  if (app.id.startsWith("yunohost/")) {
    // Every YunoHost server would take the settings, and create the users and domains.
    const parts = [...repo.apps].flatMap(([id, { common }]) => (id.startsWith("yunohost/") && common ? id : []));
    const hasOthers = repo.hosts.some((host) => host !== repo.host);
    return hasOthers || (parts.length > 0 && !parts.some((id) => isFollowed(run, id)));
  }
  // A schema with no file shows that some host has the app, and that it was left unmanaged.
  return (repo.apps.size > 0 && exists(run, schemaFile(app.id))) || hasHostFile(repo, app.id);
}

/** The live values that differ from those for all hosts. What was written for this host stays as it is. */
async function ownValues(run: Run, reading: Reading): Promise<Written | undefined> {
  const { app, desired } = reading;
  // From the first apply on, a difference is a change on its way or drift, and no value to keep.
  if (isFollowed(run, app.id)) return undefined;
  const files = run.repo.apps.get(app.id);
  // Such as a secret that is encrypted to another host's key.
  const unresolved = desired.problems.flatMap(({ code, file, option }) =>
    /^(?:age|secret)_/.test(code) && option !== undefined ? ([[option, { file }]] as const) : [],
  );
  const common = [...desired.values, ...unresolved].flatMap(([id, { file }]) => (file === files?.common ? id : []));
  const declarations = await firstValues(run, reading, common);
  if (declarations.length === 0) return undefined;
  const edits = declare(run.repo, app.id, app.panel, declarations, "override");
  const file = files?.override ?? overrideFile(app.id, run.repo.host);
  const own = resolveInRepo(run.repo.dir, file);
  requireFree(
    run,
    [...edits.keys()].filter((path) => path !== own),
  );
  return { values: declarations.length, file, edits: files?.override ? edits : withSchemaLines(edits) };
}

function isFollowed({ store }: Run, app: string): boolean {
  return Object.keys(readRecord(store, app).applied).length > 0;
}

async function pendingApps(host: Host, options: RunOptions): Promise<string[]> {
  const run = await Run.start(host, options).catch((thrown: unknown) => {
    // Such as a commit that waits for other hosts: there is nothing yet that could be applied.
    if (problemsOf(thrown)[0].code !== "waiting_for_hosts") throw thrown;
  });
  if (!run || ![...run.repo.apps.keys()].some((app) => run.catalog.find(app))) return [];
  const { apps } = await planAndCache(host, { ...options, checkout: run.checkout });
  return apps.flatMap(({ app, status }) => (status === "in_sync" || status === "suspended" ? [] : app));
}

function requireFree(run: Run, files: readonly string[]): void {
  const file = files.find((path) => exists(run, path));
  if (file !== undefined) refuse("file_exists", "is in the way; move it, and run init again", { file });
}

function exists({ repo }: Run, file: string): boolean {
  return unlessMissing(() => lstatSync(join(repo.dir, file))) !== undefined;
}
