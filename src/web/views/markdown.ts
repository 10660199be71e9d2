import { Lexer, type MarkedToken, type Token, type Tokens } from "marked";
import { Problem } from "../../problems/problem.js";
import { attempt } from "../../problems/refusal.js";
import type { Markup, Tag } from "../model.js";

/** Some text takes the lexer quadratic time, and the daemon waits meanwhile. */
const LONGEST = 20_000;
const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', nbsp: "\xa0" };

/** Markdown as elements of a fixed few kinds. HTML stays text but for `<br>`, and an image becomes a link to it. */
export function markdown(text: string): Markup[] {
  const tree = text.length > LONGEST ? undefined : attempt(() => markupOf(new Lexer({ gfm: true }).lex(text)));
  return tree === undefined || tree instanceof Problem ? [{ tag: "pre", children: [text] }] : tree;
}

function markupOf(tokens: readonly Token[]): Markup[] {
  return tokens.filter(isMarked).flatMap(convert);
}

/** Tokens of other kinds come only from extensions, and we load none. */
function isMarked(token: Token): token is MarkedToken {
  return token.type !== "space" && token.type !== "def";
}

function convert(token: MarkedToken): Markup | Markup[] {
  switch (token.type) {
    case "paragraph":
      return element("p", token.tokens);
    case "heading":
      return element("h4", token.tokens);
    case "blockquote":
    case "strong":
    case "em":
    case "del":
      return element(token.type, token.tokens);
    case "br":
    case "hr":
      return element(token.type, []);
    case "list":
      return { tag: token.ordered ? "ol" : "ul", children: token.items.map((item) => element("li", item.tokens)) };
    case "table":
      return { tag: "table", children: [row("th", token.header), ...token.rows.map((cells) => row("td", cells))] };
    case "code":
      return { tag: "pre", children: [token.text] };
    case "codespan":
      return { tag: "code", children: [token.text] };
    case "link":
    case "image":
      return link(token.href, markupOf(token.tokens));
    case "text":
      if (token.tokens) return markupOf(token.tokens);
      return token.text.replace(/&(amp|lt|gt|quot|nbsp);/g, (entity, name: string) => ENTITIES[name] ?? entity);
    case "escape":
      return token.text;
    default:
      return /^<br\s*\/?>\s*$/i.test(token.raw) ? element("br", []) : token.raw;
  }
}

function element(tag: Tag, tokens: readonly Token[]): Markup {
  return { tag, children: markupOf(tokens) };
}

function row(tag: Tag, cells: readonly Tokens.TableCell[]): Markup {
  return { tag: "tr", children: cells.map((cell) => element(tag, cell.tokens)) };
}

function link(href: string, children: Markup[]): Markup | Markup[] {
  return /^(https?:\/\/|mailto:)/i.test(href) ? { tag: "a", href, children } : children;
}
