import { createHash } from "node:crypto";
import type { Server } from "./server.js";

/** The file that YunoHost generates from some options, and the category of `regen-conf` that does it. */
const GENERATED: readonly (readonly [options: RegExp, category: string, files: RegExp])[] = [
  [/^ssh_/, "ssh", /\/sshd_config$/],
  [/^(nginx_compatibility|security_experimental_enabled)$/, "nginx", /\/security\.conf\.inc$/],
  [/^webadmin_/, "nginx", /\/yunohost_(admin|api)\.conf\.inc$/],
  [/^nginx_redirect_to_https$/, "nginx", /\/conf\.d\/[^/]+\.[^/]+\.conf$/],
  [/^tls_passthrough_/, "nginx", /tls_passthrough/],
  [/^(postfix_|smtp_|enable_blocklists$)/, "postfix", /\/main\.cf$/],
  [/^smtp_relay_(host|port|user|password)$/, "postfix", /\/sasl_passwd$/],
  [/^(tcp|udp)\./, "nftables", /\/yunohost-firewall\.conf$/],
  [/^pop3_enabled$/, "dovecot", /\/dovecot\.conf$/],
  [/^mail_(in|out)$/, "postfix", /\/virtual-mailbox-domains$/],
];

export interface HandEdit {
  readonly file: string;
  readonly category: string;
}

export function categoryOf(option: string): string | undefined {
  return GENERATED.find(([options]) => options.test(option))?.[1];
}

/** The MD5 of each file of a category as YunoHost last wrote it. */
export function generatedFiles(server: Server, category: string): Map<string, string | undefined> {
  const files = server.document("/etc/yunohost/regenconf.yml").at(category).at("conffiles");
  return new Map(files.entries().map(([file, sum]) => [file, sum.text]));
}

/** For each of these options, a file made from it that was edited by hand. YunoHost skips such a file, and exits 0. */
export function handEdits(server: Server, options: readonly string[]): Map<string, HandEdit> {
  const edits = new Map<string, HandEdit>();
  const categories = new Map<string, Map<string, string | undefined>>();
  for (const [ids, category, names] of GENERATED) {
    const affected = options.filter((option) => ids.test(option));
    if (affected.length === 0) continue;
    const sums = categories.get(category) ?? generatedFiles(server, category);
    categories.set(category, sums);
    const [file] = [...sums].find(([name, sum]) => sum && names.test(name) && md5(server.bytes(name)) !== sum) ?? [];
    if (file !== undefined) for (const option of affected) edits.set(option, { file, category });
  }
  return edits;
}

function md5(bytes: Uint8Array | undefined): string | undefined {
  return bytes && createHash("md5").update(bytes).digest("hex");
}
