import { basename, join } from "node:path";
import type { HostConfig } from "../config/model.js";
import { decodeText } from "../formats/text.js";
import type { Input, Option } from "../panel/model.js";
import { LIMITS } from "../problems/limits.js";
import { problemsOf, refuse } from "../problems/refusal.js";
import { Secret } from "../problems/secret.js";
import { readFile } from "../system/files.js";
import { decrypt, unarmor } from "./age.js";
import { readRepoFile } from "./paths.js";
import type { Reference } from "./written.js";

/** What a reference stands for. Without `secrets`, a secret one is only checked for its form. */
export async function follow(
  { from, target }: Reference,
  option: Option,
  dir: string,
  secrets: HostConfig["secrets"] | undefined,
): Promise<Input | Secret<Input> | undefined> {
  try {
    if (from === "file") {
      const bytes = readRepoFile(dir, target, LIMITS.fileValueBytes);
      if (!bytes)
        refuse("file_missing", "does not exist; its path is from the root of the desired state", { file: target });
      return option.type === "file" ? { bytes, name: basename(target) } : decodeText(bytes, target);
    }
    const bytes = from === "secret" ? readSecret(target, secrets?.dirs) : await readAge(target, secrets);
    if (bytes === undefined) return undefined;
    return new Secret(option.type === "file" ? { bytes } : decodeText(bytes, "the secret").replace(/\r?\n$/, ""));
  } catch (thrown) {
    // The place to mend is the reference, so the file that it names goes into the message.
    const [{ code, file, message }] = problemsOf(thrown);
    refuse(code, file === undefined ? message : `${file} ${code === "io" ? "cannot be read: " : ""}${message}`);
  }
}

function readSecret(name: string, dirs: readonly string[] | undefined): Uint8Array | undefined {
  if (!/^[^./\0][^/\0]{0,254}$/.test(name)) {
    refuse("invalid_reference", 'a secret is named by a file name, with no "/" and no leading dot');
  }
  if (dirs === undefined) return undefined;
  for (const dir of dirs) {
    const found = readFile(join(dir, name), LIMITS.fileValueBytes);
    if (found) return found.bytes;
  }
  const where = dirs.length > 0 ? `is not in ${dirs.join(" or ")}` : "needs [secrets] dir in the host's config";
  refuse("secret_missing", `the secret "${name}" ${where}`);
}

async function readAge(armored: string, secrets: HostConfig["secrets"] | undefined): Promise<Uint8Array | undefined> {
  const ciphertext = unarmor(armored);
  return secrets && (await decrypt(ciphertext, secrets.ageKey));
}
