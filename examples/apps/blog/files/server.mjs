// The blog: `node server.mjs [port]`. Like most services, it reads its config at start and again on SIGHUP.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";

const THEMES = { white: ["#fff", "#222"], dark: ["#16181d", "#e6e6e6"], sepia: ["#f4ecd8", "#5b4636"] };

const read = (name) => readFileSync(new URL(name, import.meta.url), "utf8");
const load = () => ({ ...JSON.parse(read("config.json")), welcome: read("welcome.txt").trim() });
const escaped = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

let config = load();
process.on("SIGHUP", () => {
  try {
    config = load();
  } catch (error) {
    console.error(`keeping the old config: ${error.message}`);
  }
});

const server = createServer((request, response) => {
  const { title, theme, welcome, comments } = config;
  const footer = `${theme} theme · ${comments.enabled ? `${comments.max_rate} comments a minute` : "no comments"}`;
  const browser = request.headers.accept?.includes("text/html");
  response.setHeader("content-type", `text/${browser ? "html" : "plain"}; charset=utf-8`);
  if (!browser) return response.end(`${title} · ${footer}\n`);
  const [background, colour] = THEMES[theme] ?? THEMES.white;
  response.end(`<!doctype html><title>${escaped(title)}</title>
<body style="background: ${background}; color: ${colour}; font: 1.2rem/1.6 serif; max-width: 36rem; margin: 15vh auto">
<h1>${escaped(title)}</h1><p>${escaped(welcome)}</p><small>${escaped(footer)}</small>`);
});
server.listen(Number(process.argv[2] ?? 0), "127.0.0.1", () =>
  console.log(`http://127.0.0.1:${server.address().port}/`),
);
