import type { Markup } from "../model.js";
import { type Child, h } from "./dom.js";

export function markup(nodes: readonly Markup[]): Child {
  return nodes.map((node) => {
    if (typeof node === "string") return node;
    const link = node.href === undefined ? {} : { href: node.href, target: "_blank", rel: "noreferrer" };
    return h(node.tag, link, markup(node.children));
  });
}

export function help(nodes: readonly Markup[]): Child {
  return nodes.length > 0 && h("div", { class: "help prose" }, markup(nodes));
}
