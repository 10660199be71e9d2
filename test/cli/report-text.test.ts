import { expect, test } from "vitest";
import { BLOG, Server } from "../support/server.js";

const NOTES = {
  panel: '[main.s]\nmotd = { type = "text" }\nname = { type = "string" }',
  settings: { motd: "one\ntwo" },
};

test("a plan reads as one line a change, a diff for several lines, the reloads and a count", async () => {
  const server = new Server({ blog: BLOG, notes: NOTES, wiki: BLOG });
  server.desire("blog", "theme: dark\nmax_rate: 20\n");
  server.desire("notes", 'motd: "one\\nthree"\nname: "\\e[2J"\n');
  server.desire("wiki", "theme: white\n");
  expect((await server.run("plan")).stdout).toBe(
    [
      "blog  out of sync",
      "  theme     white → dark",
      "  max_rate  10 → 20",
      "  will reload blog",
      "",
      "notes  out of sync",
      "  motd",
      "      one",
      "    - two",
      "    + three",
      '  name  (none) → "\\u001b[2J"',
      "",
      "4 changes to apply in 2 apps; 1 app in sync.",
      "",
    ].join("\n"),
  );
});

test("a Markdown report keeps a value as text", async () => {
  const server = new Server({ blog: BLOG });
  server.desire("blog", "title: '<b>a|b</b> [c](d) _e_'\n");
  expect((await server.run("drift", "--format", "markdown")).stdout).toContain(
    String.raw`| title | My blog | \<b\>a\|b\</b\> \[c\](d) \_e\_ | changed in git |`,
  );
});

test("output that is not a terminal has no colour", async () => {
  const server = new Server({ blog: BLOG });
  server.desire("blog", "theme: dark\n");
  const { stdout } = await server.start(["plan"], { env: { NO_COLOR: "" } }).done;
  expect(stdout).toContain("theme  white → dark");
});

test("every command's help has examples, and a misspelt command gets the nearest", async () => {
  const server = new Server();
  const help = (await server.run("--help")).stdout;
  const commands = help
    .split("Commands:")[1]
    .split("Examples:")[0]
    .match(/(?<=^ {2})[a-z]+/gm)
    .filter((name) => name !== "help");
  expect(commands).toContain("plan");
  for (const name of commands)
    expect((await server.run(name, "--help")).stdout).toContain(`Examples:\n  panelsync ${name}`);
  expect(await server.run("paln")).toMatchObject({ status: 1, stderr: expect.stringContaining("plan") });
});
