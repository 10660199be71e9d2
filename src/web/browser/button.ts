import { showFailure } from "./dialog.js";
import { type Attributes, h } from "./dom.js";

/** A button that shows that it is at work, is not pressed twice meanwhile, and tells why it failed. */
export function button(label: string, attributes: Attributes, work: () => Promise<unknown>): HTMLButtonElement {
  const element = h("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", async (event) => {
    event.preventDefault();
    // Disabling it would take the keyboard's focus away.
    if (element.ariaBusy === "true") return;
    element.ariaBusy = "true";
    await work().catch((thrown: unknown) => showFailure(`${label} failed`, thrown));
    element.ariaBusy = null;
  });
  return element;
}
