import { isTable, readDocument } from "../panel/document.js";
import { LIMITS } from "../problems/limits.js";
import { readFile } from "../system/files.js";

/** The value at a dotted path of an app's manifest: a scalar as text, anything else as JSON. */
export type Manifest = (path: string) => string | undefined;

export function readManifest(dir: string): Manifest {
  let root: unknown;
  for (const file of [`${dir}/manifest.toml`, `${dir}/manifest.json`]) {
    const text = root === undefined ? readFile(file, LIMITS.documentBytes)?.bytes.toString() : undefined;
    if (text !== undefined) root = readDocument(text, file);
  }
  return (path) => {
    let value = root;
    for (const key of path.split(".").filter(Boolean)) {
      value = isTable(value) && Object.hasOwn(value, key) ? value[key] : undefined;
    }
    if (value === undefined) return undefined;
    return typeof value === "object" ? JSON.stringify(value, undefined, 2) : String(value);
  };
}
