import { execFileSync, spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { until } from "./server.js";

const SUITE = "bookworm";
const PACKAGES = "systemd,systemd-sysv,dbus,git,nginx-light,curl,ca-certificates,python3-apt";
const CACHE = "/var/cache/panelsync-tests";
const PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/** A Debian machine under real systemd, with no network. What it writes is forgotten when it stops. */
export class Container {
  /** `shared` is a folder of ours that it sees as `/mnt`. */
  static async boot(shared) {
    const isolation = ["--register=no", "--keep-unit", "--private-network", "--console=passive", "--volatile=overlay"];
    const places = ["--directory", debianRoot(), `--bind-ro=${shared}:/mnt`];
    const nspawn = spawn("systemd-nspawn", ["--boot", "--quiet", ...isolation, ...places], {
      stdio: ["ignore", "ignore", "pipe"],
    });
    await once(nspawn, "spawn");
    const container = new Container(nspawn);
    try {
      await until(() => container.#hasBooted(), "the container to boot", 120_000);
    } catch (thrown) {
      await container.stop();
      throw thrown;
    }
    return container;
  }

  #nspawn;
  #init;
  #said = "";

  constructor(nspawn) {
    this.#nspawn = nspawn;
    nspawn.stderr.on("data", (text) => {
      this.#said += text;
    });
  }

  /** The words that run a command in it. */
  get enter() {
    return ["nsenter", "--target", this.#init, "--all"];
  }

  /** Runs shell as root: `{ status, stdout, stderr }`. */
  attempt(script, input) {
    const [program, ...args] = [...this.enter, "bash", "--norc", "-euo", "pipefail", "-c", script];
    return spawnSync(program, args, { env: { PATH, HOME: "/root" }, input, encoding: "utf8", timeout: 200_000 });
  }

  /** Runs shell that must succeed, and returns what it printed. */
  run(script, input) {
    const { status, stdout, stderr } = this.attempt(script, input);
    if (status !== 0) throw new Error(`${script}\nended with ${status}:\n${stdout}${stderr}`);
    return stdout.trim();
  }

  write(path, content) {
    this.run(`install -D -m 644 /dev/null '${path}' && cat > '${path}'`, content);
  }

  async stop() {
    if (this.#nspawn.kill()) await once(this.#nspawn, "exit");
  }

  #hasBooted() {
    const { pid, exitCode } = this.#nspawn;
    if (exitCode !== null) throw new Error(`systemd-nspawn ended with ${exitCode}: ${this.#said}`);
    // Until a child of nspawn is systemd, entering it would lead to this machine and not to the container.
    this.#init = spawnSync("pgrep", ["--parent", String(pid), "--exact", "systemd"], {
      encoding: "utf8",
    }).stdout.trim();
    return this.#init !== "" && /running|degraded/.test(this.attempt("systemctl is-system-running").stdout);
  }
}

/** Made once, and kept between runs. */
function debianRoot() {
  const root = `${CACHE}/${SUITE}-${createHash("sha256").update(PACKAGES).digest("hex").slice(0, 8)}`;
  if (existsSync(root)) return root;
  const partial = `${root}.partial`;
  mkdirSync(CACHE, { recursive: true });
  rmSync(partial, { recursive: true, force: true });
  execFileSync("debootstrap", ["--variant=minbase", `--include=${PACKAGES}`, SUITE, partial, ...debianMirror()]);
  renameSync(partial, root);
  return root;
}

/** The mirror that this machine's apt uses for the suite; with none, debootstrap has its own. */
function debianMirror() {
  const filter = ["--no-release-info", "--format", "$(REPO_URI)", `Release: ${SUITE}`, "Component: main"];
  return execFileSync("apt-get", ["indextargets", ...filter], { encoding: "utf8" }).match(/^\S+\/debian\/$/m) ?? [];
}
