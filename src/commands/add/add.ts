import { resolve } from "node:path";
import { NO_OPTIONS } from "../../app/bound-app.js";
import { decodeText } from "../../formats/text.js";
import type { Panel } from "../../panel/model.js";
import { parsePanel } from "../../panel/parse.js";
import { LIMITS } from "../../problems/limits.js";
import type { Problem } from "../../problems/problem.js";
import { refuse, refuseErrors } from "../../problems/refusal.js";
import type { Host } from "../../reconcile/host.js";
import { withApp } from "../../reconcile/plan/read.js";
import { SERVICE_NAME } from "../../reconcile/plan/services.js";
import { Run, type RunOptions } from "../../reconcile/run.js";
import { commonFile, overrideFile } from "../../repo/app-files.js";
import type { ChangeResult, FileEdits } from "../../repo/model.js";
import { readRepoFile } from "../../repo/paths.js";
import { schemaFile, withSchemaLines } from "../../repo/schema/files.js";
import { undeclaredNotes } from "../../repo/starter.js";
import { declare } from "../../repo/write-back.js";
import { readFile } from "../../system/files.js";
import { firstValues } from "../first-values.js";
import { schemaFiles } from "../schema.js";
import { panelOf } from "../set.js";
import { ONLY_SET_KEYS, optionsFor } from "./options.js";
import { asId, freeId, type NewOption, PANEL_HEAD, tabText } from "./panel-text.js";

export interface AddOptions extends Omit<RunOptions, "checkout"> {
  readonly app: string;
  /** The config file, on this host. */
  readonly file: string;
  /** The services to reload after a change. */
  readonly services?: readonly string[] | undefined;
  /** Only these keys or sections. */
  readonly keys?: readonly string[] | undefined;
  /** Keys that are secrets, whatever they look like. */
  readonly secrets?: readonly string[] | undefined;
  /** Whether the values go to this host's folder, so that no other host manages the file. */
  readonly toHost?: boolean | undefined;
  /** Only finds the options. */
  readonly dryRun?: boolean | undefined;
  readonly commit?: boolean | undefined;
  readonly push?: boolean | undefined;
}

export interface AddReport extends ChangeResult {
  readonly version: 1;
  readonly host: string;
  readonly app: string;
  readonly options: readonly Pick<NewOption, "id" | "type" | "secret" | "bind">[];
  readonly problems: readonly Problem[];
}

type Outcome = Pick<AddReport, "options" | "problems">;

/** It becomes a folder and a file, so it must not end like a file of the repo. */
const NEW_ID = /^(?!.*\.(?:ya?ml|json|toml)$)[A-Za-z\d][\w.@-]{0,99}$/;

/** Writes a panel for the keys of a config file, and their live values. An app that has a panel gets one more tab. */
export async function add(host: Host, options: AddOptions): Promise<AddReport> {
  const { app, commit = false, push = false } = options;
  if (!host.config.repoPanels) {
    const ways = "add --allow-repo-panels, or set repo_panels = true in the host's config";
    refuse("repo_panels", `a panel in the repo lets whoever can push change any file as root; to allow that, ${ways}`);
  }
  if (!NEW_ID.test(app)) refuse("invalid_app", `${JSON.stringify(app)} cannot be an app's id; use one such as "wiki"`);
  const service = options.services?.find((name) => !SERVICE_NAME.test(name));
  if (service !== undefined) refuse("usage", `${JSON.stringify(service)} cannot be the name of a service`);
  const file = resolve(options.file);
  const bytes = readFile(file, LIMITS.configFileBytes)?.bytes ?? refuse("file_missing", "does not exist", { file });

  const head = { version: 1, host: host.config.host, app } as const;
  if (options.dryRun) {
    const { edits: _, ...found } = await addTo(await Run.start(host, options), bytes, { ...options, file });
    return { ...head, files: [], commit: null, pushed: false, ...found };
  }
  let outcome: Outcome = { options: [], problems: [] };
  const result = await host.source.change({
    message: `Add ${file} to ${app}`,
    commit: commit || push,
    push,
    signal: options.signal,
    async edit(checkout) {
      const run = await Run.start(host, { ...options, checkout });
      const { edits, ...rest } = await addTo(run, bytes, { ...options, file });
      outcome = rest;
      return edits;
    },
  });
  return { ...head, ...result, ...outcome };
}

async function addTo(run: Run, bytes: Uint8Array, request: AddOptions): Promise<Outcome & { edits: FileEdits }> {
  const { app, file, keys = [], secrets = [], services = [] } = request;
  const known = run.catalog.find(app)?.hasPanel() ? panelOf(run, app) : (run.repo.panel(app) ?? NO_OPTIONS);
  const { options, problems } = optionsFor(file, bytes, { keys, secrets, services }, known);
  refuseErrors(problems);
  if (options.length === 0) {
    const isAdded = [...known.options.values()].some(({ bind }) => bind.kind === "key" && bind.file === file);
    if (isAdded) return { options, problems, edits: new Map() };
    const why = problems.length > 0 ? `\n${problems.join("\n")}` : `; ${ONLY_SET_KEYS}`;
    refuse("no_keys", `has no key that could be managed${why}`, { file });
  }

  const panelFile = `panels/${app}/config_panel.toml`;
  const old = readRepoFile(run.repo.dir, panelFile, LIMITS.documentBytes);
  const tab = tabText(tabFor(file, known), file, services, options);
  const text = (old ? decodeText(old, panelFile).replace(/\n?$/, "\n") : PANEL_HEAD) + tab;
  if (Buffer.byteLength(text) > LIMITS.documentBytes) {
    refuse("limit", "has more keys than a panel of 1 MiB can hold; choose some with --key", { file });
  }
  const extended = run.withPanel(app, parsePanel(text, panelFile));
  const values = await valuesOf(extended, request, options);
  return {
    options: options.map(({ id, type, secret, bind }) => ({ id, type, secret, bind })),
    problems: [...problems, ...values.problems],
    edits: new Map([[panelFile, Buffer.from(text)], ...values.edits]),
  };
}

async function valuesOf(run: Run, { app, toHost }: AddOptions, options: readonly NewOption[]) {
  const { repo } = run;
  const ids = options.map(({ id }) => id);
  const { result, problems } = await withApp(run, app, async (reading) => {
    const declarations = await firstValues(run, reading, ids);
    const edits = new Map(declare(repo, app, reading.app.panel, declarations, toHost ? "override" : "holder"));
    if (repo.apps.has(app)) return edits;
    const file = toHost ? overrideFile(app, repo.host) : commonFile(app);
    const declared = new Set(declarations.map(({ option }) => option.id));
    const others = ids.flatMap((id) => (declared.has(id) ? [] : (reading.live.get(id)?.option ?? [])));
    const notes = Buffer.from(reading.mask.text(undeclaredNotes(others)));
    return withSchemaLines(edits.set(file, Buffer.concat([edits.get(file) ?? new Uint8Array(), notes])));
  });
  refuseErrors(problems);
  const schema = [...schemaFiles(run, [app])].filter(([file]) => file === schemaFile(app));
  return { problems, edits: [...(result ?? []), ...schema] };
}

function tabFor(file: string, { tabs }: Panel): string {
  const used = new Set(tabs.map(({ id }) => id));
  return used.size === 0 ? "main" : freeId(asId(file.slice(file.lastIndexOf("/") + 1)), used);
}
