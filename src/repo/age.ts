import { armor, Decrypter, Encrypter, identityToRecipient } from "age-encryption";
import { decodeText } from "../formats/text.js";
import type { Value } from "../panel/model.js";
import { isFileContent } from "../panel/values.js";
import { LIMITS } from "../problems/limits.js";
import { refuse } from "../problems/refusal.js";
import { readFile } from "../system/files.js";

/** Armored text that each of the recipients can decrypt. */
export async function encrypt(plain: Uint8Array | string, recipients: readonly string[]): Promise<string> {
  const encrypter = new Encrypter();
  for (const [index, recipient] of recipients.entries()) {
    try {
      encrypter.addRecipient(recipient);
    } catch {
      // Not quoted: it may be a private key, given by mistake.
      refuse("age_recipient", `recipient ${index + 1} is not an age public key; "age-keygen -y" prints one: age1…`);
    }
  }
  return armor.encode(await encrypter.encrypt(plain));
}

/** A value in the form that keeps it out of the clear. */
export async function sealValue(value: Value, recipients: readonly string[]): Promise<{ age: string }> {
  return { age: await encrypt(isFileContent(value) ? value.bytes : String(value), recipients) };
}

/** `key` is what the key file holds. */
export async function decrypt(
  ciphertext: Uint8Array,
  keyFile: string | undefined,
  key: Uint8Array = readKeyFile(keyFile),
): Promise<Uint8Array> {
  const decrypter = new Decrypter();
  await withIdentities(keyFile, key, async (identity) => decrypter.addIdentity(identity));
  try {
    // Given bytes, the library collects its output in a `Response`, which loads all of Node's HTTP client.
    const chunks: Uint8Array[] = [];
    const input = new ReadableStream<Uint8Array>({
      start(stream) {
        stream.enqueue(ciphertext);
        stream.close();
      },
    });
    for await (const chunk of await decrypter.decrypt(input)) chunks.push(chunk);
    return Buffer.concat(chunks);
  } catch {
    const recipients = (await withIdentities(keyFile, key, identityToRecipient)).join(" or ");
    refuse("age_decrypt", `the age value is damaged, or not for this host's key; encrypt it to ${recipients}`);
  }
}

/** The public keys of the identities in a key file. */
export function recipientsOf(keyFile: string): Promise<string[]> {
  return withIdentities(keyFile, readKeyFile(keyFile), identityToRecipient);
}

/** The bytes of armored text. Its line breaks do not count, since YAML folds them in a quoted value. */
export function unarmor(armored: string): Uint8Array {
  const body = /^-----BEGIN AGE ENCRYPTED FILE-----([\sA-Za-z\d+/=]+)-----END AGE ENCRYPTED FILE-----$/;
  const bytes = Buffer.from(body.exec(armored.trim())?.[1] ?? "", "base64");
  if (bytes.toString("latin1", 0, 19) === "age-encryption.org/") return bytes;
  refuse("invalid_reference", 'an age value is the whole armored text that "panelsync encrypt" or "age -a" prints');
}

export function readKeyFile(file: string | undefined): Uint8Array {
  if (file === undefined) refuse("age_key", "an age value needs [secrets] age_key in the host's config");
  const bytes = readFile(file, LIMITS.documentBytes)?.bytes;
  return bytes ?? refuse("age_key", `does not exist; make an age key with "age-keygen -o ${file}"`, { file });
}

async function withIdentities<T>(
  file: string | undefined,
  key: Uint8Array,
  use: (identity: string) => Promise<T>,
): Promise<T[]> {
  const identities = decodeText(key, file ?? "the age key").match(/^AGE-SECRET-KEY-\S+/gm);
  if (!identities) refuse("age_key", 'holds no line that starts with "AGE-SECRET-KEY-"', { file });
  // The library's errors may quote the key.
  return Promise.all(identities.map((identity) => use(identity))).catch(() =>
    refuse("age_key", "holds a damaged age key", { file }),
  );
}
