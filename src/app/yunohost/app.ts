import type { Option, Value } from "../../panel/model.js";
import { error, isError, Problem } from "../../problems/problem.js";
import { Refusal } from "../../problems/refusal.js";
import { DATABASE } from "../../system/ldap.js";
import type { App, Driver, Live, LiveOption, LiveValue, OpenOptions } from "../model.js";
import { Workspace } from "../workspace.js";
import { Change } from "./change.js";
import { type Context, EXISTS, type Part } from "./part.js";
import type { Inputs } from "./server/inputs.js";

interface Options extends OpenOptions {
  /** Refuses if the host no longer takes a file for the part, as when its user has become an admin. */
  admit(): void;
  /** All that the context has been asked for. */
  readonly inputs: Inputs;
}

/** A part of the server as an app. */
export function partApp(context: Context, id: string, part: Part, options: Options): App {
  const files = new Workspace();
  for (const file of part.watched) {
    // The database is large and holds the hashes of passwords, so it is only watched.
    if (file === DATABASE) files.watch(context.server.path(file));
    else files.read(context.server.path(file));
  }
  return {
    id,
    panel: part.panel,
    files,
    driver: partDriver(context, part, options),
    release: part.release,
    // A failed install is not held against an app that someone then installs by hand. One that works keeps its record.
    get installation() {
      return part.isAbsent?.() ? "absent" : undefined;
    },
    implied: part.panel.options.has(EXISTS) ? new Map([[EXISTS, "true"]]) : undefined,
    exclusive: true,
    fill: (text) => text,
    warnings: () => part.warnings?.() ?? [],
    // The package of an app that is not installed lies outside the server's files.
    contents: () => (part.isAbsent?.() ? undefined : options.inputs.contents),
  };
}

function partDriver(context: Context, part: Part, { onMessage, onProgress, admit }: Options): Driver {
  const check = (change: Change): readonly Problem[] =>
    change.values.get(EXISTS) === false ? [NEVER_DELETED] : part.check(change);
  let isNew: boolean | undefined;
  let hasWritten = false;
  return {
    scripted: true,
    async read() {
      const values = part.read();
      isNew ??= values.get(EXISTS) === false;
      return liveOf(part, values, isNew);
    },
    check: async (assignment) => check(new Change(assignment)),
    postponed: (assignment) => part.postponed?.(new Change(assignment)) ?? [],
    async write(assignment) {
      // The plan was made outside YunoHost's lock, and counted on what other parts would create.
      context.server.refresh();
      admit();
      const change = new Change(assignment, { say: (text) => onMessage("info", text), progress: onProgress });
      const [first, ...more] = check(change).filter(isError);
      if (first) throw new Refusal(first, ...more, ...(hasWritten ? [] : [NOT_READY]));
      hasWritten = true;
      await part.write(change);
    },
  };
}

const NOT_READY = error("not_ready", "nothing was written, as the server is not as the plan expected it to be by now");

const NEVER_DELETED = error("never_deleted", "cannot be false: delete it with yunohost, and then remove its file", {
  option: EXISTS,
});

/** What is created stays, and so it keeps the values that it was created with. */
function liveOf(part: Part, values: ReadonlyMap<string, Value | Problem>, isNew: boolean): Live {
  const exists = values.get(EXISTS) !== false;
  const readOf = (option: Option): LiveOption => ({
    // So that an export and the web page leave it alone.
    option: part.unavailable?.has(option.id) ? { ...option, readonly: true } : option,
    live: stateOf(values.get(option.id)),
    getter: true,
    setter: false,
    exact: true,
    permanent: isNew || option.id === EXISTS,
    initial: exists && part.initial?.includes(option.id),
    unavailable: part.unavailable?.get(option.id),
  });
  return new Map(Array.from(part.panel.options, ([id, option]) => [id, readOf(option)]));
}

function stateOf(value: Value | Problem | undefined): LiveValue {
  if (value === undefined) return { state: "unset" };
  return value instanceof Problem ? { state: "unreadable", problem: value } : { state: "set", value };
}
