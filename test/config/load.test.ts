import { join } from "node:path";
import { expect, test } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { temporaryFolder, write } from "../support/server.js";

function load(content, flags = {}, env = {}) {
  const config = join(temporaryFolder(), "config.toml");
  write(config, content);
  return loadConfig({ config, ...flags }, env);
}

test("an empty config has the defaults", () => {
  expect(load("", { stateDir: "/s" })).toMatchObject({
    dir: undefined,
    git: undefined,
    http: undefined,
    appsDir: "/etc/yunohost/apps",
    repoPanels: false,
    drift: { interval: 300_000, reportDir: "/s/reports", keepReports: 30 },
    scripts: { timeout: 300_000 },
    services: { reload: undefined },
    secrets: { dirs: [] },
    notify: [],
  });
});

test("a flag beats a variable, which beats the file", () => {
  const file = 'dir = "/file"\napps_dir = "/file"\nstate_dir = "/file"\nhost = "file"';
  const env = { PANELSYNC_DIR: "/env", PANELSYNC_APPS_DIR: "/env", PANELSYNC_STATE_DIR: "" };
  const expected = { dir: "/flag", appsDir: "/env", stateDir: "/file", host: "file" };
  expect(load(file, { dir: "/flag" }, env)).toMatchObject(expected);
});

test("--dir switches the remote off", () => {
  expect(load('[git]\nurl = "git@example.org:a.git"', { dir: "/here" }).git).toBeUndefined();
});

test("every section is read, with paths from the config's folder or the credentials", () => {
  const config = load(
    `[git]
     url = "../remote.git"
     path = "/servers/"
     poll = "10s"
     ssh_key = "$CREDENTIALS_DIRECTORY/ssh"
     [secrets]
     dir = "secrets"
     [http]
     listen = "[::1]:9470"
     [[notify]]
     type = "mail"
     to = "root"
     [[notify]]
     type = "ntfy"
     url = "https://ntfy.example/a"`,
    {},
    { CREDENTIALS_DIRECTORY: "/run/c" },
  );
  expect(config).toMatchObject({
    git: { url: join(config.file, "../../remote.git"), path: "servers", poll: 10_000, sshKey: "/run/c/ssh" },
    secrets: { dirs: [join(config.file, "../secrets"), "/run/c"] },
    http: { hostname: "::1", port: 9470 },
    notify: [
      { type: "mail", to: ["root"] },
      { type: "ntfy", url: "https://ntfy.example/a" },
    ],
  });
});

test("a config saved on Windows reads the same", () => {
  expect(load(Buffer.from('\ufeffdir = "/é"\r\n[scripts]\r\ntimeout = "1s"', "utf16le")).dir).toBe("/é");
});

test("all mistakes are reported at once, each with its line", () => {
  const file =
    'repo_panel = true\n[drift]\ninterval = 5\n[[notify]]\ntype = "command"\ncommand = ["a"]\n[[notify]]\ntype = "command"\ncommand = "a b"';
  expect(() => load(file)).toThrow(
    /:1: repo_panel: .*did you mean "repo_panels".*\n.*:3: drift.interval: must be a duration.*\n.*:9: notify.1.command: must be a list/,
  );
});

test.each([
  ['dir = "/a"\n[git]\nurl = "/b"', /:1: dir: cannot be set together/],
  ["[git]\nbranch = 'main'", /:1: git.url: is missing/],
  ['[git]\nurl = "--upload-pack=x"', /:2: git.url: must be/],
  ['[git]\nurl = "https://b/a.git?token=canary"', /:2: git.url: must be a git URL with no query/],
  ['[git]\nurl = "/a"\npath = "../x"', /:3: git.path: must be a folder inside/],
  ['[scripts]\ntimeout = "30d"', /at most 24 days/],
  ['[http]\nlisten = "9470"', /an address and a port/],
  ['[notify]\ntype = "mail"', /\[\[notify\]\]/],
  ['dir = "~/state"', /no ~/],
  ["scripts = 1", /:1: scripts: must hold keys/],
  ["__proto__ = 1", /__proto__: is an unknown key/],
  ["\ndir = “/canary”", /:2: .*smart/],
  ["dir = /canary", /:1: .*in quotes/],
  ['[git]\nurl = "https://a:canary@b', /:2: is not valid TOML/],
])("%j is refused by its cause", (file, message) => {
  expect(() => load(file)).toThrow(message);
  expect(() => load(file)).not.toThrow("canary");
});

test("a config that was named must exist, and a host's name is no path", () => {
  expect(() => loadConfig({}, { PANELSYNC_CONFIG: join(temporaryFolder(), "none") })).toThrow("does not exist");
  expect(() => load("", { host: "../x" })).toThrow("cannot be a host's name");
});
