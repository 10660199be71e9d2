import { generateIdentity, identityToRecipient } from "age-encryption";
import { expect, test } from "vitest";
import { decrypt, unarmor } from "../../src/repo/age.js";
import { BLOG, Server } from "../support/server.js";

const FILE = "repo/apps/blog.yaml";
const VAULT = { panel: '[main.s]\npassword = { type = "password" }\ntoken = { type = "string" }' };
const failsWith = (text) => ({ status: 1, stderr: expect.stringContaining(text) });

test("a value is edited in place, and the server is left alone", async () => {
  const server = new Server({ blog: BLOG });
  server.desire("blog", "# ours\ntheme: 'white'  # for now\n");
  const { status, stdout } = await server.run("set", "blog", "main.look.theme", "-v", "dark");
  expect([status, server.read(FILE)]).toEqual([0, "# ours\ntheme: 'dark'  # for now\n"]);
  expect(stdout).toMatch(/theme +white → dark.*Wrote apps\/blog.yaml/s);
  expect(server.read("www/blog/config.yml")).toBe(BLOG.files["config.yml"]);
});

test("--commit and --apply take a value all the way", async () => {
  const server = new Server({ blog: BLOG });
  server.commit();
  const result = await server.json("set", "blog", "-a", "title=A+%26+B&max_rate=20", "--commit", "--apply");
  expect(result).toMatchObject({ exit: 0, commit: server.git("rev-parse", "HEAD"), apps: [{ status: "applied" }] });
  expect(server.git("log", "-1", "--format=%s")).toBe("Set title, max_rate of blog");
  expect([server.read(FILE), server.reloads()]).toEqual(["title: A & B\nmax_rate: 20\n", ["blog"]]);
});

test("one bad value writes none, and each is named", async () => {
  const server = new Server({ blog: BLOG });
  const { status, stderr } = await server.run("set", "blog", "-a", "title=New&max_rate=0&theme=blue");
  expect([status, server.read(FILE)]).toEqual([1, undefined]);
  expect(stderr).toMatch(/theme: must be one of.*\n.*max_rate: must be/);
});

test("the package's validator is asked, for a suspended app too", async () => {
  const script = 'validate__title() { [[ $title != Bad ]] || echo "Too gloomy"; }';
  const server = new Server({ blog: { ...BLOG, script } });
  server.desire("blog", "title: My blog\n");
  await server.run("suspend", "blog", "--reason", "repairs");
  expect(await server.run("set", "blog", "title", "-v", "Bad")).toMatchObject(failsWith("Too gloomy"));
  expect((await server.run("set", "blog", "title", "-v", "Good")).status).toBe(0);
  expect(server.read(FILE)).toBe("title: Good\n");
});

test("a file with two errors is mended one at a time", async () => {
  const server = new Server({ blog: BLOG });
  server.desire("blog", "theme: blue\nmax_rate: 0\n");
  const { status, stdout } = await server.run("set", "blog", "theme", "-v", "dark");
  expect([status, server.read(FILE)]).toEqual([0, "theme: dark\nmax_rate: 0\n"]);
  expect(stdout).toContain("warning: apps/blog.yaml:2: max_rate");
});

test("a file of values may come through a pipe, and a key picks its part", async () => {
  const server = new Server({ blog: BLOG });
  const input = '{"title": 1.10, "max_rate": 5}';
  expect((await server.start(["set", "blog", "main.look", "-f", "-"], { input }).done).status).toBe(0);
  expect(server.read(FILE)).toBe("title: '1.10'\n");
});

test("a file option takes a path, and its content goes into the repo", async () => {
  const server = new Server({ blog: { panel: '[main.s]\nlogo = { type = "file", bind = "__INSTALL_DIR__/logo" }' } });
  server.write("new.svg", "<svg/>");
  expect((await server.run("set", "blog", "logo", "-v", "new.svg", "--apply")).status).toBe(0);
  expect([server.read("repo/files/blog/logo"), server.read("www/blog/logo")]).toEqual(["<svg/>", "<svg/>"]);
});

test("with no age key a secret is refused, and a reference to one is kept", async () => {
  const server = new Server({ blog: VAULT }, { config: '[secrets]\ndir = "."' });
  const refused = await server.run("set", "blog", "password", "-v", "Plum-tree-7431");
  expect([refused, server.read(FILE)]).toMatchObject([failsWith("age_key"), undefined]);
  server.write("mail", "Plum-tree-7431\n");
  server.write("values.yaml", "token: { secret: mail }");
  const { output } = await server.run("set", "blog", "-f", "values.yaml");
  expect(await server.run("set", "blog", "token", "-v", "in-the-clear")).toMatchObject(failsWith("age_key"));
  expect(server.read(FILE)).toBe("token: { secret: mail }\n");
  expect(output + refused.output).not.toContain("Plum");
});

test("a secret is encrypted to the host and to those named, once", async () => {
  const server = new Server({ blog: VAULT }, { config: '[secrets]\nage_key = "own.key"' });
  server.write("own.key", await generateIdentity());
  server.write("other.key", await generateIdentity());
  const set = ["set", "blog", "password", "-v", "Plum-tree-7431"];
  const { output } = await server.run(...set, "-r", await identityToRecipient(server.read("other.key")), "--apply");
  const written = server.read(FILE);
  expect(output + written).not.toContain("Plum");
  expect(server.settings("blog").password).toBe("Plum-tree-7431");
  const plain = await decrypt(unarmor(written.slice(written.indexOf("-----"))), server.path("other.key"));
  expect(Buffer.from(plain).toString()).toBe("Plum-tree-7431");
  expect([(await server.run(...set)).status, server.read(FILE)]).toEqual([0, written]);
});

test("with a remote the value is pushed", async () => {
  const server = new Server({ blog: BLOG }, { config: '[git]\nurl = "remote.git"' });
  delete server.places.PANELSYNC_DIR;
  server.commit();
  server.git("clone", "--bare", ".", "../remote.git");
  expect(await server.json("set", "blog", "theme", "-v", "dark")).toMatchObject({ exit: 0, pushed: true });
  expect(server.git("--git-dir=../remote.git", "show", "main:apps/blog.yaml")).toBe("theme: dark");
});

test.each([
  [[], "no terminal"],
  [["-v", "dark"], "needs the key"],
  [["main.look", "-v", "dark"], "group of options"],
  [["-a", "them=dark"], '"theme"'],
  [["main.look", "-a", "max_rate=1"], "is not in main.look"],
  [["-f", "none.yaml"], "none.yaml"],
])("set blog %j fails at once", async (args, cause) => {
  expect(await new Server({ blog: BLOG }).run("set", "blog", ...args)).toMatchObject(failsWith(cause));
});
