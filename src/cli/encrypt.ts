import { isatty } from "node:tty";
import type { Command } from "commander";
import type { HostConfig } from "../config/model.js";
import { LIMITS } from "../problems/limits.js";
import { refuse } from "../problems/refusal.js";
import { encrypt, recipientsOf } from "../repo/age.js";
import { askSecret } from "./ask.js";
import { implement } from "./command.js";
import { readInput } from "./input.js";
import { printResult } from "./output.js";
import { namedRecipients, type RecipientFlags, withRecipientFlags } from "./recipients.js";

export function define(command: Command): void {
  withRecipientFlags(command.description("encrypt standard input for use as { age: … }"));
  implement<RecipientFlags>(command, {
    examples: [
      ["encrypt < password.txt", "to this host's key"],
      ["encrypt -r age1… -r age1… < password.txt", "to two hosts' keys"],
    ],
    async run({ host, flags }) {
      const recipients = (await namedRecipients(flags)) ?? (await ownRecipients(host.config));
      const plain = isatty(0) ? await askSecret("The secret") : await readInput("-", LIMITS.documentBytes);
      if (plain.length === 0) refuse("usage", "there is nothing to encrypt; give the secret on standard input");
      printResult(flags.format, { version: 1, age: await encrypt(plain, recipients) }, ({ age }) => [age.trimEnd()]);
      return 0;
    },
  });
}

function ownRecipients({ secrets }: HostConfig): Promise<string[]> {
  const none = "there is no key to encrypt to; pass --recipient, or set [secrets] age_key in the host's config";
  return recipientsOf(secrets.ageKey ?? refuse("age_key", none));
}
