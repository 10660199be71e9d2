import { SECRET_MARKER } from "../../problems/secret.js";
import type { AppReport, Shown } from "../../reconcile/report.js";
import { ask } from "./dialog.js";
import { h } from "./dom.js";
import type { FieldRow } from "./field.js";
import { messageList, notice, problemList } from "./notices.js";
import { changeList } from "./values.js";

/** Shows what a save commits and what that will change on the server, and tells whether to go on. */
export function review(edited: readonly FieldRow[], plan: AppReport, isDirty: boolean): Promise<boolean> {
  const edits = edited.map((row) => ({ option: row.field.id, from: row.field.value, to: shownEdit(row) }));
  const content = [
    h("h3", {}, "In git"),
    changeList(edits),
    h("h3", {}, "On this server, once it is applied"),
    changeList(plan.changes) || h("p", {}, "Nothing changes."),
    plan.services.length > 0 && h("p", { class: "help" }, `Reloads ${plan.services.join(", ")}.`),
    isDirty && notice("warning", "The desired state has uncommitted edits. Any in the same file are committed too."),
    problemList(plan.problems),
    messageList(plan.messages),
  ];
  return ask(`Save the settings of ${plan.app}`, content, "Commit");
}

function shownEdit({ field, edit = "" }: FieldRow): Shown {
  if (field.secret && edit !== "") return SECRET_MARKER;
  return typeof edit === "object" && "base64" in edit ? (edit.name ?? "") : edit;
}
