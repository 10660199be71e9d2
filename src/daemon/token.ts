import { LIMITS } from "../problems/limits.js";
import { refuse } from "../problems/refusal.js";
import { Secret } from "../problems/secret.js";
import { readFile } from "../system/files.js";

/** The token in a file that the config names. Read at each use, so that it can be replaced without a restart. */
export function readToken(file: string): Secret {
  const token = readFile(file, LIMITS.documentBytes)?.bytes.toString().trim();
  if (token) return new Secret(token);
  return refuse("no_token", `${token === undefined ? "does not exist" : "is empty"}; put a secret in it`, { file });
}
