import { problemsIn } from "./api.js";
import { type Child, h } from "./dom.js";
import { problemList } from "./notices.js";

/** Shows a modal dialog, and tells whether `confirm` was chosen. Without one, it can only be closed. */
export function ask(title: string, content: Child, confirm?: string): Promise<boolean> {
  const cancel = h("button", { type: "button" }, confirm ? "Cancel" : "Close");
  const form = h(
    "form",
    {},
    h("h2", { id: "dialog-title" }, title),
    content,
    h("div", { class: "buttons" }, cancel, confirm && h("button", { class: "primary" }, confirm)),
  );
  const dialog = h("dialog", { "aria-labelledby": "dialog-title" }, form);
  cancel.addEventListener("click", () => dialog.close());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    dialog.close("confirmed");
  });
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "confirmed");
    });
  });
}

export async function showFailure(title: string, thrown: unknown): Promise<void> {
  await ask(title, problemList(problemsIn(thrown)));
}
