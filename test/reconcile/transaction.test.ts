import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { BLOG, Server } from "../support/server.js";

const ORIGINAL = BLOG.files["config.yml"];
const REJECTS_DARK = "! grep -q dark www/blog/config.yml || { echo 'dark is not supported' >&2; exit 1; }";
const KILL_ONCE = "[ -e killed ] || { touch killed; kill -KILL $PPID; }";

test("a failed reload puts the old bytes back, reloads again, and says why", async () => {
  const server = new Server({ blog: BLOG }, { onReload: REJECTS_DARK });
  const settings = server.read("apps/blog/settings.yml");
  server.desire("blog", "theme: dark\n");
  const { exit, apps } = await server.json("apply");
  expect([exit, apps[0].status]).toEqual([1, "rolled_back"]);
  expect(apps[0].problems[0].message).toContain("dark is not supported");
  expect([server.read("www/blog/config.yml"), server.read("apps/blog/settings.yml")]).toEqual([ORIGINAL, settings]);
  expect(server.reloads()).toEqual(["blog", "blog"]);
});

test("a reload that fails after the undo too stays owed", async () => {
  const server = new Server({ blog: BLOG }, { onReload: "[ -e mended ]" });
  server.desire("blog", "theme: dark\n");
  expect((await server.json("apply")).apps[0].status).toBe("failed");
  server.desire("blog", "theme: white\n");
  server.write("mended", "");
  server.reloads();
  expect(await server.json("plan")).toMatchObject({ exit: 2, apps: [{ changes: [], services: ["blog"] }] });
  expect([(await server.run("apply")).status, server.reloads()]).toEqual([0, ["blog"]]);
  expect((await server.run("plan")).status).toBe(0);
});

test("an HTTP health check is retried until it passes, and rolls back when it never does", async () => {
  let failures = 2;
  const app = createServer((_, response) => response.writeHead(failures-- > 0 ? 503 : 200).end());
  await new Promise((listening) => app.listen(0, "127.0.0.1", listening));
  onTestFinished(() => void app.close());
  const server = new Server({ blog: BLOG });
  const policy = (timeout) =>
    `apps: { blog: { health: { http: "http://127.0.0.1:${app.address().port}/", timeout: ${timeout} } } }`;
  server.write("repo/policy.yaml", policy("30s"));
  server.desire("blog", "max_rate: 20\n");
  expect([(await server.run("apply")).status, failures]).toEqual([0, -1]);
  failures = Number.POSITIVE_INFINITY;
  server.write("repo/policy.yaml", policy("1s"));
  server.desire("blog", "max_rate: 30\n");
  expect((await server.json("apply")).apps).toMatchObject([
    { status: "rolled_back", problems: [{ code: "unhealthy" }] },
  ]);
  expect(server.read("www/blog/config.yml")).toContain("max_rate: 20");
});

const ZONED = {
  panel:
    '[main.s]\nservices = ["clock"]\nzone = { type = "string" }\nlast = { type = "string" }\nnever = { type = "string" }',
  settings: { last: "a", never: "a" },
  files: { zone: "UTC\n" },
  script: `get__zone() { cat "$install_dir/zone"; }
    set__zone() { echo "$zone" > "$install_dir/zone"; echo "\${old[zone]}>$zone" >> "$install_dir/calls"; }
    set__last() { [ "$last" = a ] || ynh_die "no room"; }
    set__never() { echo never >> "$install_dir/calls"; }`,
};

test("an undo calls the setters that ran with the old values, and says what it cannot take back", async () => {
  const server = new Server({ clock: ZONED });
  server.desire("clock", "zone: CET\nlast: b\nnever: b\n");
  const [app] = (await server.json("apply")).apps;
  expect(app.status).toBe("rolled_back");
  expect(server.read("www/clock/calls")).toBe("UTC>CET\nCET>UTC\n");
  expect(app.problems).toContainEqual(expect.objectContaining({ code: "not_undone", option: "zone" }));
});

test("a setter that changes nothing is an error, and one that makes a third value is told once", async () => {
  const script = `get__name() { cat "$install_dir/name"; }
    set__name() { echo "\${name,,}" > "$install_dir/name"; }`;
  const server = new Server({
    app: { panel: '[main.s]\nname = { type = "string" }', script, files: { name: "old\n" } },
  });
  server.desire("app", "name: OLD\n");
  expect((await server.json("apply")).apps[0].problems[0]).toMatchObject({ code: "no_effect", line: 1 });
  server.desire("app", "name: NEW\n");
  expect(await server.json("apply")).toMatchObject({
    exit: 0,
    apps: [{ problems: [{ code: "rewritten", message: expect.stringContaining('"new"') }] }],
  });
  expect((await server.json("apply")).apps).toMatchObject([{ status: "in_sync", problems: [] }]);
  server.write("www/app/name", "edited\n");
  expect((await server.json("drift")).apps[0].changes).toMatchObject([{ cause: "host" }]);
});

test("a write-only option is set once for each new value, even the one that its stale bind holds", async () => {
  const script = 'set__pin() { echo "$pin" >> "$install_dir/calls"; }';
  const server = new Server({ app: { panel: '[main.s]\npin = { type = "string" }', script, settings: { pin: "a" } } });
  for (const value of ["b", "b", "a", "a"]) {
    server.desire("app", `pin: ${value}\n`);
    expect((await server.run("apply")).status).toBe(0);
  }
  expect(server.read("www/app/calls")).toBe("b\na\n");
});

test("a write-only value that could not be undone is set again when the repo goes back", async () => {
  const panel = '[main.s]\npin = { type = "string", bind = "null", services = ["app"] }';
  const script = 'set__pin() { echo "$pin" > "$install_dir/pin"; }';
  const server = new Server({ app: { panel, script } }, { onReload: "[ ! -e fail ] || { rm fail; exit 1; }" });
  server.desire("app", "pin: good\n");
  await server.run("apply");
  server.write("fail", "");
  server.desire("app", "pin: bad\n");
  expect((await server.json("apply")).apps[0].problems).toContainEqual(expect.objectContaining({ code: "not_undone" }));
  server.desire("app", "pin: good\n");
  await server.run("apply");
  expect(server.read("www/app/pin")).toBe("good\n");
});

async function killedInReload(apps, desired) {
  const server = new Server(apps, { onReload: KILL_ONCE });
  server.desire(Object.keys(apps)[0], desired);
  expect((await server.run("apply")).signal).toBe("SIGKILL");
  server.reloads();
  return server;
}

test("after a kill, plan reports the unfinished work and apply finishes it without running setters again", async () => {
  const server = await killedInReload({ clock: ZONED }, "zone: CET\n");
  expect(await server.json("plan")).toMatchObject({ exit: 2, apps: [{ problems: [{ code: "unfinished" }] }] });
  expect((await server.json("apply")).apps).toMatchObject([
    { status: "applied", changes: [{ from: "UTC", to: "CET" }] },
  ]);
  expect([server.reloads(), server.read("www/clock/calls")]).toEqual([["clock"], "UTC>CET\n"]);
});

test("unfinished work that the repo no longer asks for is taken back", async () => {
  const server = await killedInReload({ blog: BLOG }, "theme: dark\n");
  server.desire("blog", "theme: [\n");
  expect((await server.json("apply")).apps[0].status).toBe("invalid");
  expect([server.read("www/blog/config.yml"), server.reloads()]).toEqual([ORIGINAL, ["blog"]]);
});

test("recovery leaves a file that someone changed after the crash", async () => {
  const server = await killedInReload({ blog: BLOG }, "theme: dark\n");
  const edited = "title: Mended by hand\ntheme: dark\nmax_rate: 10\n";
  server.write("www/blog/config.yml", edited);
  server.desire("blog", "theme: [\n");
  expect((await server.json("apply")).apps[0].problems).toContainEqual(
    expect.objectContaining({ code: "changed_since" }),
  );
  expect([server.read("www/blog/config.yml"), server.reloads()]).toEqual([edited, ["blog"]]);
});
