// Packs dist/ and the Node that runs this script into a Debian package, in the folder given or the current one.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const HOOKS = ["post_app_install", "post_app_upgrade", "post_app_restore", "post_app_change_url"];
const HOME = "usr/lib/panelsync";
const DOCS = "usr/share/doc/panelsync";
const CONFIG = "etc/panelsync/config.toml";

const { version, description } = JSON.parse(readFileSync("package.json", "utf8"));
const run = (command, ...args) => execFileSync(command, args, { encoding: "utf8" }).trim();

if (process.config.variables.node_shared || process.config.variables.node_shared_openssl) {
  fail("this Node needs its distribution's libraries: build with a self-contained one, such as an official release");
}
const nodeLicence =
  ["LICENSE", "share/doc/nodejs/LICENSE", "share/doc/node/LICENSE"]
    .map((path) => join(process.execPath, "../..", path))
    .find(existsSync) ?? fail(`the LICENSE of ${process.execPath} was not found, and it must ship with it`);

const tree = mkdtempSync(join(tmpdir(), "panelsync-deb-"));
try {
  layOut();
  const architecture = run("dpkg", "--print-architecture");
  describe(architecture);
  // Neither the builder's umask nor a checkout's modes may leave root's code writable by others.
  run("chmod", "-R", "u=rwX,go=rX", tree);
  const file = join(process.argv[2] ?? ".", `panelsync_${version}_${architecture}.deb`);
  run("dpkg-deb", "--root-owner-group", "--build", tree, file);
  console.log(file);
} finally {
  rmSync(tree, { recursive: true, force: true });
}

function layOut() {
  cpSync("dist", place(HOME), { recursive: true, filter: (path) => !/^dist\/(index\.mjs|types)$/.test(path) });
  copy(process.execPath, `${HOME}/node`);
  put(`${HOME}/cli.js`, readFileSync("dist/cli.js", "utf8").replace(/^#!.*/, `#!/${HOME}/node`));
  symlinkSync("../lib/panelsync/cli.js", place("usr/bin/panelsync"));
  copy("systemd", "lib/systemd/system");
  copy("packaging/config.toml", CONFIG);
  copy("packaging/completion.bash", "usr/share/bash-completion/completions/panelsync");
  // Not in /etc/yunohost/hooks.d: there, removing an app deletes each hook whose name ends in its id, such as `sync`.
  for (const hook of HOOKS) copy("packaging/yunohost-hook", `usr/share/yunohost/hooks/${hook}/90-panelsync`);
  for (const path of ["docs", "examples", "desired-state"]) copy(path, `${DOCS}/${path}`);
  const licences = ["LICENSE", "dist/THIRD-PARTY-LICENSES", nodeLicence].map((path) => readFileSync(path, "utf8"));
  put(`${DOCS}/copyright`, licences.join("\n"));
}

function describe(architecture) {
  const size = Number.parseInt(run("du", "-sk", "--apparent-size", tree), 10);
  put("DEBIAN/md5sums", `${run("sh", "-c", 'cd "$0" && find lib usr -type f -exec md5sum {} +', tree)}\n`);
  copy("packaging/debian", "DEBIAN");
  put("DEBIAN/conffiles", `/${CONFIG}\n`);
  put(
    "DEBIAN/control",
    `Package: panelsync
Version: ${version}
Architecture: ${architecture}
Maintainer: The panelsync authors <root@localhost>
Installed-Size: ${size}
Depends: git, libc6 (>= 2.28), libgcc-s1, libstdc++6
Recommends: ca-certificates, openssh-client
Section: admin
Priority: optional
Description: GitOps for the settings of self-hosted apps
 ${description.replace(/(.{1,78})(?: |$)/g, "$1\n ").trimEnd()}.
 .
 This package carries its own Node.js, ${process.version}.
`,
  );
}

function place(path) {
  mkdirSync(dirname(join(tree, path)), { recursive: true });
  return join(tree, path);
}

function copy(from, to) {
  cpSync(from, place(to), { recursive: true });
}

function put(path, text) {
  writeFileSync(place(path), text);
}

function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}
