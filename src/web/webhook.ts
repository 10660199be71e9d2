import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import type { Handler } from "hono";
import type { Daemon } from "../daemon/model.js";
import { readToken } from "../daemon/token.js";

/** A forge's word that something was pushed. Its body is never trusted: it only makes the daemon ask the remote. */
export function pushWebhook(secretFile: string | undefined, daemon: Daemon): Handler {
  if (secretFile === undefined) return (c) => c.text("the webhook is off; set [http] webhook_secret_file\n", 404);
  // A missing secret stops the start, not the first push.
  readToken(secretFile);
  return async (c) => {
    const secret = readToken(secretFile).reveal();
    const body = new Uint8Array(await c.req.arrayBuffer());
    const signature = createHmac("sha256", secret).update(body).digest("hex");
    const proofs = [
      ["x-hub-signature-256", `sha256=${signature}`],
      ["x-forgejo-signature", signature],
      ["x-gitea-signature", signature],
      ["x-gitlab-token", secret],
    ] as const;
    if (!proofs.some(([header, expected]) => sameSecret(c.req.header(header) ?? "", expected))) {
      return c.text("the signature is missing or wrong\n", 401);
    }
    daemon.poll();
    return c.text("accepted\n", 202);
  };
}

/** Takes the same time wherever the two differ, and whatever their lengths. */
export function sameSecret(given: string, expected: string): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}
