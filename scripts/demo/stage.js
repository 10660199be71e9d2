import { spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { freePort } from "../free-port.js";

const PROJECT = resolve(import.meta.dirname, "../..");
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** A throw-away server in a temporary folder: `apps/` and `www/` hold the examples, and `repo/` the desired state. */
export class Stage {
  root = realpathSync(mkdtempSync(join(tmpdir(), "panelsync-demo-")));
  token = randomBytes(16).toString("hex");
  #children = [];
  #variables = {
    PANELSYNC_CONFIG: join(this.root, "config.toml"),
    PANELSYNC_APPS_DIR: join(this.root, "apps"),
    PANELSYNC_STATE_DIR: join(this.root, "state"),
    PANELSYNC_HOST: "demo",
  };
  /** The user's own panelsync and git settings stay out. */
  #env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(PANELSYNC|GIT|NOTIFY)_/.test(name))),
    ...this.#variables,
    PATH: `${join(this.root, "bin")}:${process.env.PATH}`,
    GIT_CONFIG_GLOBAL: "/dev/null",
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_PAGER: "cat",
  };

  /** Installs the example apps, and commits the desired state. */
  install() {
    cpSync(join(PROJECT, "examples/apps"), join(this.root, "apps"), { recursive: true });
    cpSync(join(PROJECT, "desired-state"), join(this.root, "repo"), { recursive: true });
    for (const folder of ["www", "bin"]) mkdirSync(join(this.root, folder));
    for (const app of readdirSync(join(this.root, "apps"))) {
      const installDir = join(this.root, "www", app);
      renameSync(join(this.root, "apps", app, "files"), installDir);
      this.#write(`apps/${app}/settings.yml`, `id: ${app}\ninstall_dir: ${JSON.stringify(installDir)}\n`);
    }
    const cli = [process.execPath, join(PROJECT, "dist/cli.js")].map(quoted).join(" ");
    this.#write("bin/panelsync", `#!/bin/sh\nexec ${cli} "$@"\n`, 0o755);
    const exports = Object.entries(this.#variables).map(([name, value]) => `export ${name}=${quoted(value)}\n`);
    this.#write("enter", `${exports.join("")}PATH=${quoted(this.root)}/bin:$PATH\ncd ${quoted(this.root)}/repo\n`);
    this.run("git init -q -b main && git config user.name Ada && git config user.email ada@example.org");
    this.run('git config commit.gpgsign false && git add . && git commit -qm "Describe the server"');
  }

  /** Starts the blog, and returns its address. */
  async startBlog() {
    const blog = this.#start(process.execPath, [join(this.root, "www/blog/server.mjs")]);
    // What `systemctl reload` would do.
    this.#write("bin/reload", `#!/bin/sh\n[ "$1" = blog ] && kill -HUP ${blog.pid}\n`, 0o755);
    const [url] = await once(createInterface(blog.stdout), "line", { signal: AbortSignal.timeout(20_000) });
    return url;
  }

  /** Starts the daemon, and returns the address of its web page. `onLine` hears its log. */
  async startDaemon(onLine) {
    const listen = `127.0.0.1:${await freePort()}`;
    const path = (name) => JSON.stringify(join(this.root, name));
    this.#write("token", `${this.token}\n`, 0o600);
    this.#write(
      "config.toml",
      `dir = ${path("repo")}\ncommitted_only = true\n\n[services]\nreload = [${path("bin/reload")}, "{name}"]\n\n` +
        `[http]\nlisten = "${listen}"\ntoken_file = ${path("token")}\n`,
    );
    createInterface(this.#start(join(this.root, "bin/panelsync"), ["daemon"]).stderr).on("line", onLine);
    return `http://${listen}/`;
  }

  /** Runs a shell line in the repo, with its output on ours, and throws unless it ends with `status`. */
  run(line, status = 0) {
    const options = { cwd: join(this.root, "repo"), env: this.#env, stdio: ["ignore", "inherit", "inherit"] };
    const ran = spawnSync("bash", ["-c", line], { ...options, timeout: 20_000 });
    if (ran.status !== status) throw new Error(`\`${line}\` ended with ${ran.status ?? ran.signal}, not ${status}`);
  }

  async close() {
    const running = this.#children.filter((child) => child.exitCode === null && child.signalCode === null);
    await Promise.all(running.map((child) => child.kill() && once(child, "exit")));
    rmSync(this.root, { recursive: true, force: true });
  }

  #start(program, args) {
    const child = spawn(program, args, { env: this.#env, stdio: ["ignore", "pipe", "pipe"] });
    this.#children.push(child);
    return child;
  }

  #write(name, text, mode) {
    writeFileSync(join(this.root, name), text, { mode });
  }
}
