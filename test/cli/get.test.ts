import { expect, test } from "vitest";
import { parse } from "yaml";
import { BLOG, Server } from "../support/server.js";

const VAULT = {
  panel: `[main.s]
    password = { type = "password" }
    topics = { type = "tags" }
    open = { type = "string" }
    lost = { type = "string", bind = ":__INSTALL_DIR__/none.yml" }`,
  settings: { password: "Plum-tree-7431", topics: "a,b", open: "no" },
};

test("one option prints its bare value, by id or by full name, with no desired state", async () => {
  const server = new Server({ blog: BLOG, vault: VAULT });
  delete server.places.PANELSYNC_DIR;
  expect(await server.run("get", "blog", "title")).toMatchObject({ status: 0, output: "My blog\n" });
  expect((await server.run("get", "blog", "main.limits.max_rate", "--output-as", "json")).stdout).toBe("10\n");
  expect((await server.run("get", "vault", "topics")).stdout).toBe("a,b\n");
});

test("the three modes have YunoHost's shapes", async () => {
  const server = new Server({ blog: BLOG });
  expect(parse((await server.run("get", "blog", "main.limits")).stdout)).toMatchObject({
    "main.limits.max_rate": { value: 10 },
  });
  expect(await server.json("get", "blog", "--mode", "export")).toEqual({
    exit: 0,
    title: "My blog",
    theme: "white",
    max_rate: 10,
  });
  expect((await server.json("get", "blog", "max_rate", "--full")).panels).toMatchObject([
    { id: "main", sections: [{ id: "limits", options: [{ id: "max_rate", type: "number", max: 100, value: 10 }] }] },
  ]);
  const plain = await server.run("get", "blog", "main.look", "-e", "--output-as", "plain");
  expect(plain.stdout).toBe("#title\nMy blog\n#theme\nwhite\n");
});

test("an export is an app's file, and no mode shows a secret", async () => {
  const server = new Server({ vault: VAULT });
  const exported = await server.run("get", "vault", "--export");
  expect(parse(exported.stdout, { version: "1.1" })).toEqual({ topics: ["a", "b"], open: "no" });
  expect(exported.stderr).toContain("password: is left out");
  for (const args of [[], ["password"], ["--full"]]) {
    const { output } = await server.run("get", "vault", ...args);
    expect(output).toContain("<secret>");
    expect(output).not.toContain("Plum");
  }
});

test("an option that cannot be read fails only when it is asked for, like an unknown one", async () => {
  const server = new Server({ vault: VAULT });
  expect(await server.run("get", "vault")).toMatchObject({ status: 0, stderr: expect.stringContaining("none.yml") });
  expect(await server.run("get", "vault", "lost")).toMatchObject({ status: 1, stdout: "" });
  expect(await server.run("get", "vault", "topic")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('"topics"'),
  });
});

test("a secret inside another value is hidden too", async () => {
  const panel = `${VAULT.panel}\nrelay = { type = "url" }`;
  const settings = { ...VAULT.settings, relay: "https://me:Plum-tree-7431@example.org" };
  const server = new Server({ vault: { panel, settings } });
  expect((await server.run("get", "vault", "relay")).stdout).toBe("https://me:<secret>@example.org\n");
  for (const mode of ["classic", "full", "export"]) {
    expect((await server.run("get", "vault", "--mode", mode)).output).toMatch(/^(?!.*Plum).*relay/s);
  }
});

test("an export changes nothing when it is given back, though the panel spells yes as false", async () => {
  const panel = '[main.s]\nopen = { type = "boolean", yes = "false", no = "true" }';
  const server = new Server({ forum: { panel, settings: { open: "false" } } });
  server.desire("forum", (await server.run("get", "forum", "--export")).stdout);
  expect(server.read("repo/apps/forum.yaml")).toContain("open:");
  expect(await server.json("plan")).toMatchObject({ exit: 0, apps: [{ status: "in_sync" }] });
});
