import { normalize } from "node:path";
import { COMMAND, DURATION, HTTP_URL, type Kind, listOf, matching, oneOf, parsedBy, TEXT } from "./kinds.js";
import type { GitConfig, HostConfig, HttpConfig, NotifyConfig } from "./model.js";
import type { Table } from "./table.js";

export function readGit(table: Table, path: Kind<string>): GitConfig {
  // A token in a query would reach git's argument list.
  const remote = matching(
    "a git URL with no query, or the path of a repository",
    /^(?!https?:.*\?[^@]*$)[^-\s][^\0\n]*$/i,
  );
  const url = table.required("url", remote) ?? "";
  const branch = matching("the name of a branch", /^(?!.*(?:\.\.|@\{))[^-/\s~^:?*[\\][^\s~^:?*[\\]*$/);
  return {
    // As git has it: whatever has no colon before its first slash is a local path.
    url: url === "" || /^[^/]*:/.test(url) ? url : (table.optional("url", path) ?? ""),
    branch: table.optional("branch", branch),
    path: table.optional("path", parsedBy("a folder inside the repository", innerFolder)) ?? "",
    poll: table.optional("poll", DURATION) ?? 60_000,
    timeout: table.optional("timeout", DURATION) ?? 60_000,
    sshKey: table.optional("ssh_key", path),
    allowedSigners: table.optional("allowed_signers", path),
    signingKey: table.optional("signing_key", path),
  };
}

export function readHttp(table: Table, path: Kind<string>): HttpConfig | undefined {
  const listen = table.optional("listen", parsedBy('an address and a port, such as "127.0.0.1:9470"', address));
  const rest = {
    tokenFile: table.optional("token_file", path),
    webhookSecretFile: table.optional("webhook_secret_file", path),
    allowedHosts: table.optional("allowed_hosts", listOf(matching("a host name", /^[\w.:[\]-]+$/))) ?? [],
  };
  return listen && { ...listen, ...rest };
}

export function readNotify(table: Table, path: Kind<string>): NotifyConfig | undefined {
  const type = table.required("type", oneOf("webhook", "ntfy", "mail", "command"));
  switch (type) {
    case "webhook":
    case "ntfy":
      return { type, url: table.required("url", HTTP_URL) ?? "", tokenFile: table.optional("token_file", path) };
    case "mail": {
      const mailbox = matching("a mail address", /^[^-\s][^\0\r\n]*$/);
      const to = table.required("to", listOf(mailbox));
      if (to?.length === 0) table.complain("to", "must name at least one mail address");
      const sendmail = table.optional("sendmail", TEXT) ?? "/usr/sbin/sendmail";
      return { type, to: to ?? [], from: table.optional("from", mailbox), sendmail };
    }
    case "command":
      return { type, command: table.required("command", COMMAND) ?? [] };
    case undefined:
      table.acceptAll();
      return undefined;
  }
}

/** The files of keys and tokens that a config names, by their keys in it. */
export function keyFiles({
  git,
  http,
  notify,
  secrets,
}: Pick<HostConfig, "git" | "http" | "notify"> & { readonly secrets: Pick<HostConfig["secrets"], "ageKey"> }): Map<
  string,
  string
> {
  const named = {
    "git.ssh_key": git?.sshKey,
    "git.signing_key": git?.signingKey,
    "git.allowed_signers": git?.allowedSigners,
    "secrets.age_key": secrets.ageKey,
    "http.token_file": http?.tokenFile,
    "http.webhook_secret_file": http?.webhookSecretFile,
  };
  const files = new Map<string, string>();
  for (const [key, file] of Object.entries(named)) if (file) files.set(key, file);
  for (const [index, notifier] of notify.entries()) {
    if ("tokenFile" in notifier && notifier.tokenFile) files.set(`notify.${index}.token_file`, notifier.tokenFile);
  }
  return files;
}

function innerFolder(text: string): string | undefined {
  const parts = normalize(`./${text}`)
    .split("/")
    .filter((part) => part !== "" && part !== ".");
  return parts.includes("..") || parts.includes(".git") || text.includes("\0") ? undefined : parts.join("/");
}

function address(text: string): Pick<HttpConfig, "hostname" | "port"> | undefined {
  const [, name, v6, port] = /^(?:([\w.-]+)|\[([\da-f:.]+)\]):(\d{1,5})$/i.exec(text) ?? [];
  const hostname = name ?? v6;
  return hostname !== undefined && Number(port) <= 65_535 ? { hostname, port: Number(port) } : undefined;
}
