import * as z from "zod/mini";
import { gitSchema } from "./git.js";
import { type HttpConfig, YUNOHOST_PARTS } from "./model.js";
import { notifySchema } from "./notify.js";
import { isTable, table } from "./validate.js";
import { command, duration, listOf, oneOf, parsed, text } from "./values.js";

/** What the config file says, with no defaults but those inside `[git]` and `[[notify]]`. */
export type ConfigFile = z.infer<ReturnType<typeof configSchema>>;

const CRON_LINE = /^\s*(?:@[a-z]+|\S+(?:\s+\S+){4,5})\s*$/;

/** The schema for this very `data`. `path` turns a path in the file into an absolute one. */
export function configSchema(data: unknown, path: z.ZodMiniType<string>) {
  const absent = z.optional(z.never());
  // Every command starts by reading the config, and making a schema takes longer than using it.
  const ifGiven = <T>(key: string, schema: () => z.ZodMiniType<T>): z.ZodMiniOptional<z.ZodMiniType<T>> =>
    isTable(data) && key in data ? z.optional(schema()) : absent;
  const file = z.optional(path);
  const flag = z.optional(z.boolean("must be true or false, without quotes"));
  return table({
    dir: file,
    apps_dir: file,
    state_dir: file,
    host: z.optional(text()),
    repo_panels: flag,
    committed_only: flag,
    report_only: flag,
    builtin_panels: ifGiven("builtin_panels", () =>
      listOf(text('the name of a built-in panel, such as "sshd"', /^\w[\w.-]*$/)),
    ),
    git: ifGiven("git", () => gitSchema(path)),
    yunohost: ifGiven("yunohost", () => table({ manage: z.optional(listOf(oneOf(YUNOHOST_PARTS))) })),
    drift: ifGiven("drift", () =>
      table({
        interval: z.optional(duration()),
        schedule: z.optional(text('a cron line such as "0 7 * * *"', CRON_LINE)),
        report_dir: file,
        keep_reports: z.optional(z.int("must be a whole number above 0").check(z.positive())),
      }),
    ),
    services: ifGiven("services", () => table({ reload: z.optional(command()) })),
    scripts: ifGiven("scripts", () => table({ timeout: z.optional(duration()) })),
    secrets: ifGiven("secrets", () => table({ dir: file, age_key: file })),
    http: ifGiven("http", () =>
      table({
        listen: z.optional(parsed('an address and a port, such as "127.0.0.1:9470"', address)),
        token_file: file,
        webhook_secret_file: file,
        allowed_hosts: z.optional(listOf(text("a host name", /^[\w.:[\]-]+$/))),
      }),
    ),
    notify: ifGiven("notify", () => z.array(notifySchema(path), "must be a list of tables, each under [[notify]]")),
  });
}

function address(given: string): Pick<HttpConfig, "hostname" | "port"> | undefined {
  const [, name, v6, port] = /^(?:([\w.-]+)|\[([\da-f:.]+)\]):(\d{1,5})$/i.exec(given) ?? [];
  const hostname = name ?? v6;
  return hostname !== undefined && Number(port) <= 65_535 ? { hostname, port: Number(port) } : undefined;
}
