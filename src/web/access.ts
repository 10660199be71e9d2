import { createHmac, randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { log } from "../daemon/log.js";
import { readToken } from "../daemon/token.js";
import { refuse } from "../problems/refusal.js";
import { makeFolder, writeFile } from "../system/files.js";
import { sameSecret } from "./webhook.js";

const SESSION_MS = 12 * 3_600_000;
const MOST_SESSIONS = 100;

/**
 * Who may use the page: whoever has the token, or a session that was opened with it. A session is no cookie, as a
 * browser sends those to every port of a host. It ends with this process, so it is worth nothing to the port's next owner.
 */
export class Access {
  readonly #file: string;
  /** When each session ends, oldest first. */
  readonly #sessions = new Map<string, number>();

  constructor(tokenFile: string | undefined, stateDir: string) {
    this.#file = tokenFile ?? ownToken(stateDir);
    if (!/^[ -~]+$/.test(this.#token())) {
      refuse("no_token", "must hold one line of ASCII, as the token is sent in a header", { file: this.#file });
    }
    log("info", `the web page's token is in ${this.#file}`);
  }

  allows(credential: string): boolean {
    return sameSecret(credential, this.#token()) || (this.#sessions.get(this.#key(credential)) ?? 0) > Date.now();
  }

  /** A new session. Only the token opens one, so that none can prolong itself. */
  logIn(credential: string): string | undefined {
    if (!sameSecret(credential, this.#token())) return undefined;
    const session = randomText();
    this.#sessions.set(this.#key(session), Date.now() + SESSION_MS);
    for (const key of [...this.#sessions.keys()].slice(0, -MOST_SESSIONS)) this.#sessions.delete(key);
    return session;
  }

  logOut(credential: string): void {
    this.#sessions.delete(this.#key(credential));
  }

  #token(): string {
    return readToken(this.#file).reveal();
  }

  /** Keyed with the token: a new token ends every session, and the time of a look-up tells nothing. */
  #key(session: string): string {
    return createHmac("sha256", this.#token()).update(session).digest("hex");
  }
}

function ownToken(stateDir: string): string {
  const file = join(stateDir, "web-token");
  makeFolder(stateDir, 0o700);
  if (!existsSync(file)) writeFile(file, `${randomText()}\n`, { mode: 0o600 });
  return file;
}

function randomText(): string {
  return randomBytes(32).toString("hex");
}
