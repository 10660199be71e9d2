import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

const ROOT = join(import.meta.dirname, "../..");

/** A hash of the source and of the libraries' versions, so that no build trusts what another has cached. */
export function fingerprint() {
  const sources = readdirSync(join(ROOT, "src"), { recursive: true }).map((name) => `src/${name}`);
  const hash = createHash("sha256");
  for (const name of ["package.json", "package-lock.json", ...sources.sort()]) {
    if (statSync(join(ROOT, name), { throwIfNoEntry: false })?.isFile()) hash.update(readFileSync(join(ROOT, name)));
  }
  return hash.digest("hex");
}
