export type Child = Node | string | false | null | undefined | readonly Child[];
export type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

/** An element. Text only ever becomes a text node: nothing here, or elsewhere in the page, parses HTML. */
export function h<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  attributes: Attributes = {},
  ...children: readonly Child[]
): HTMLElementTagNameMap[Name] {
  const element = document.createElement(name);
  for (const [attribute, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(attribute, value === true ? "" : String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

export function fill(parent: Element, ...children: readonly Child[]): void {
  parent.replaceChildren(...nodesOf(children));
}

/** Draws data into `parent` when it differs from the last, and leaves the focus and open details as they were. */
export function drawer<T>(parent: Element, draw: (data: T) => Child): (data: T) => void {
  let last = "";
  return (data) => {
    const drawn = h("div", {}, draw(data));
    if (drawn.innerHTML === last) return;
    last = drawn.innerHTML;
    const focused = parent.querySelector(":focus")?.id;
    const opened = Array.from(parent.querySelectorAll("details[open]"), ({ id }) => id);
    fill(parent, [...drawn.childNodes]);
    for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  };
}

function nodesOf(child: Child): (Node | string)[] {
  if (!child) return [];
  return typeof child === "string" || child instanceof Node ? [child] : child.flatMap(nodesOf);
}
