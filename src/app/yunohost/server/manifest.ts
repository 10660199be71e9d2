import { isTable, readDocument, type Table } from "../../../panel/document.js";
import { textOf } from "../../../panel/properties.js";
import { LIMITS, mebibytes } from "../../../problems/limits.js";
import { refuse } from "../../../problems/refusal.js";
import { readFile } from "../../../system/files.js";
import { APPS, type Server } from "./server.js";

const CATALOGS = "/var/cache/yunohost/repo";
const CATALOG_BYTES = 256 * 1024 * 1024;

/** What a package says of itself. */
export interface Manifest {
  readonly id: string;
  readonly version: string;
  /** The questions of its install, by id. */
  readonly questions: ReadonlyMap<string, Table>;
  /** Undefined for a package of format 1, whose scripts make them. */
  readonly permissions: readonly string[] | undefined;
}

/** The manifest of a package's folder. */
export function manifestIn(folder: string): Manifest | undefined {
  return manifestFrom(folder, (name) => readFile(`${folder}/${name}`, LIMITS.documentBytes)?.bytes.toString());
}

export function installedManifest(server: Server, app: string): Manifest | undefined {
  return manifestFrom(server.path(`${APPS}/${app}`), (name) => {
    const file = `${APPS}/${app}/${name}`;
    const bytes = server.bytes(file);
    if (bytes === undefined || bytes.length <= LIMITS.documentBytes) return bytes?.toString();
    return refuse("limit", `is larger than the limit of ${mebibytes(LIMITS.documentBytes)}`, {
      file: server.path(file),
    });
  });
}

function manifestFrom(folder: string, text: (name: string) => string | undefined): Manifest | undefined {
  const toml = text("manifest.toml");
  if (toml !== undefined) return manifestOf(readDocument(toml, `${folder}/manifest.toml`));
  const json = text("manifest.json");
  return json === undefined ? undefined : manifestOf(parseJson(json, `${folder}/manifest.json`));
}

/** The manifests of the apps in the server's catalogs, by id. */
export function catalog(server: Server): ReadonlyMap<string, () => Manifest> {
  return server.once(CATALOGS, () => {
    const files = server.list(CATALOGS, ".json");
    const entries = files.flatMap((name) => {
      const file = server.path(`${CATALOGS}/${name}`);
      return Object.entries(tableOf(parseJson(readFile(file, CATALOG_BYTES)?.bytes.toString() ?? "{}", file).apps));
    });
    return new Map(entries.map(([id, entry]) => [id, () => manifestOf({ id, ...tableOf(tableOf(entry).manifest) })]));
  });
}

export function parseJson(text: string, file: string): Table {
  try {
    return tableOf(JSON.parse(text));
  } catch {
    return refuse("syntax", "is not valid JSON", { file });
  }
}

function manifestOf({ id, version, install, arguments: old, resources }: Table): Manifest {
  const listed = tableOf(old).install;
  const questions = Array.isArray(listed)
    ? listed.filter(isTable).map((question) => [textOf(question.name) ?? "", question] as const)
    : Object.entries(tableOf(install ?? listed)).map(([name, question]) => [name, tableOf(question)] as const);
  const { permissions } = tableOf(resources);
  return {
    id: textOf(id) ?? "",
    version: textOf(version) ?? "",
    questions: new Map(questions),
    permissions: isTable(permissions) ? [...new Set(["main", ...Object.keys(permissions)])] : undefined,
  };
}

function tableOf(value: unknown): Table {
  return isTable(value) ? value : {};
}
