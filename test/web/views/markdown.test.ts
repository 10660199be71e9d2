import { expect, test } from "vitest";
import { markdown } from "../../../src/web/views/markdown.js";

/** `p("text", em("more"))` */
const outline = (nodes) =>
  nodes
    .map((node) => (node.tag ? `${node.tag}${node.href ? `[${node.href}]` : ""}(${outline(node.children)})` : node))
    .join("");

test.each([
  ["**a** _b_ `<c>` &amp; d<br>e", "p(strong(a) em(b) code(<c>) & dbr()e)"],
  ["# Title\n- one\n- two", "h4(Title)ul(li(one)li(two))"],
  ["| a |\n|---|\n| b |", "table(tr(th(a))tr(td(b)))"],
  ["[site](https://example.org)", "p(a[https://example.org](site))"],
  ["![logo](https://example.org/a.png)", "p(a[https://example.org/a.png](logo))"],
  ["[a](javascript:alert(1)) [b](data:text/html,x) [c](//example.org) <JavaScript:x>", "p(a b c JavaScript:x)"],
  ["<script>alert(1)</script>", "<script>alert(1)</script>"],
  ['a <img src=x onerror="b">', 'p(a <img src=x onerror="b">)'],
])("%j becomes %s", (text, expected) => {
  expect(outline(markdown(text))).toBe(expected);
});

test("text that is too long or too deep is kept as it is", () => {
  for (const text of ["*a".repeat(20_000), ">".repeat(19_000)]) {
    expect(markdown(text)).toEqual([{ tag: "pre", children: [text] }]);
  }
});
