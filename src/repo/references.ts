import { realpathSync } from "node:fs";
import { basename, join } from "node:path";
import type { HostConfig } from "../config/model.js";
import { decodeExactly } from "../formats/text.js";
import type { Option } from "../panel/model.js";
import { LIMITS } from "../problems/limits.js";
import { problemsOf, refuse } from "../problems/refusal.js";
import { Secret } from "../problems/secret.js";
import { readFile, unlessMissing } from "../system/files.js";
import { decrypt, readKeyFile, unarmor } from "./age.js";
import type { Declared } from "./model.js";
import { readRepoFile } from "./paths.js";
import { requireContent } from "./stand-ins.js";
import { untilSaved } from "./watched-files.js";
import type { Reference } from "./written.js";

/** A secret that is longer is not searched for whether it is all blanks. */
const BLANK_BYTES = 1024;

type Secrets = HostConfig["secrets"];

/** What a reference stands for. Without `secrets`, a secret one is only checked for its form. */
export async function follow(
  reference: Reference,
  option: Option,
  dir: string,
  secrets: Secrets | undefined,
): Promise<Pick<Declared, "input" | "source">> {
  const { from, target } = reference;
  try {
    if (from === "file") {
      const bytes = await onceSaved([join(dir, target)], () => readReferredFile(dir, target));
      const input = option.type === "file" ? { bytes, name: basename(target) } : decodeExactly(bytes, target);
      return { input, source: new Secret(bytes) };
    }
    if (from === "secret") requireSecretName(target);
    const ciphertext = from === "age" ? unarmor(target) : undefined;
    if (secrets === undefined) return { input: undefined };
    const files = ciphertext ? [] : secrets.dirs.map((folder) => join(folder, target));
    const source = await onceSaved(files, () => sourceOf(reference, dir, secrets));
    const bytes = ciphertext ? await decrypt(ciphertext, secrets.ageKey, source) : source;
    if (bytes.length <= BLANK_BYTES && Buffer.from(bytes).toString().trim() === "") {
      const what = from === "secret" ? `the secret "${target}"` : "the age value";
      refuse("secret_empty", `${what} is empty; to empty the option, write "" in place of the reference`);
    }
    const input = option.type === "file" ? { bytes } : decodeExactly(bytes, "the secret").replace(/\r?\n$/, "");
    return { input: new Secret(input), source: new Secret(source) };
  } catch (thrown) {
    // The place to mend is the reference, so the file that it names goes into the message.
    const [{ code, file, message }] = problemsOf(thrown);
    refuse(code, file === undefined ? message : `${file} ${code === "io" ? "cannot be read: " : ""}${message}`);
  }
}

/** The bytes that decide what a reference stands for: those of its file, of its secret, or of the host's age key. */
export function sourceOf({ from, target }: Reference, dir: string, secrets: Secrets): Uint8Array {
  if (from === "file") return readReferredFile(dir, target);
  return from === "secret" ? readSecret(target, secrets) : readKeyFile(secrets.ageKey);
}

async function onceSaved(paths: readonly string[], read: () => Uint8Array): Promise<Uint8Array> {
  const bytes = read();
  if (bytes.length > 0) return bytes;
  await untilSaved(paths);
  return read();
}

function readReferredFile(dir: string, file: string): Buffer {
  const bytes = readRepoFile(dir, file, LIMITS.fileValueBytes);
  return bytes ?? refuse("file_missing", "does not exist; its path is from the root of the desired state", { file });
}

function requireSecretName(name: string): void {
  if (/^[^./\0][^/\0]{0,254}$/.test(name)) return;
  refuse("invalid_reference", 'a secret is named by a file name, with no "/" and no leading dot');
}

function readSecret(name: string, { dirs, ownKeys }: Secrets): Buffer {
  for (const dir of dirs) {
    const path = join(dir, name);
    const found = readFile(path, LIMITS.fileValueBytes)?.bytes;
    if (found === undefined) continue;
    // They often share a folder with the apps' secrets, and a push could publish one as an app's title.
    if (ownKeys.some((key) => unlessMissing(() => realpathSync(key)) === realpathSync(path))) {
      refuse("secret_reserved", `the secret "${name}" is one of panelsync's own keys, which no app is given`);
    }
    requireContent(found, `the secret "${name}"`);
    return found;
  }
  const where = dirs.length > 0 ? `is not in ${dirs.join(" or ")}` : "needs [secrets] dir in the host's config";
  refuse("secret_missing", `the secret "${name}" ${where}`);
}
