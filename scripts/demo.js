// A tour of the real daemon on a throw-away server, with no root and no systemd. `--keep` stays open to play with.
import { setTimeout as sleep } from "node:timers/promises";
import { Stage } from "./demo/stage.js";

// npm keeps a flag for itself unless `--` comes first, and passes it on as a variable.
const keep = process.argv.includes("--keep") || process.env.npm_config_keep === "true";
const terminal = process.stdout.isTTY;
const style = (code) => (text) => (terminal && !process.env.NO_COLOR ? `\x1b[${code}m${text}\x1b[0m` : text);
const [bold, dim, green, cyan] = [1, 2, 32, 36].map(style);

const stage = new Stage();
const stopped = new AbortController();
const log = [];
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => stopped.abort());
process.stdout.on("error", () => stopped.abort());

try {
  stage.install();
  const blog = await stage.startBlog();
  const page = await stage.startDaemon((line) => log.push(line));
  await tour(blog);
  if (keep) await play(blog, page);
  else console.log(`\nTo play with it, and with its web page: ${bold("npm run demo -- --keep")}`);
} catch (thrown) {
  if (!stopped.signal.aborted) {
    console.error([`the demo failed: ${thrown.message}`, ...log].join("\n"));
    process.exitCode = 1;
  }
} finally {
  await stage.close();
}

async function tour(blog) {
  console.log(`${bold("panelsync")} keeps a server's app settings equal to YAML files in git.`);
  console.log(dim(`A blog, a backup job, their repo and the daemon now run in ${stage.root}.`));
  await daemonSays(/2 apps in sync/);

  await step("1. A commit changes the running blog");
  await visit(blog, "white theme");
  shell("sed -i 's/white/dark/' apps/blog.yaml && git commit -qam 'Go dark'");
  await daemonSays(/blog: .*theme.*dark/);
  await visit(blog, "dark theme");

  await step("2. A bad commit is refused, with its line");
  shell("sed -i 's/10/5000/' apps/blog.yaml && git commit -qam 'More comments'");
  await daemonSays(/apps\/blog\.yaml:4/);
  await visit(blog, "10 comments");
  shell("git revert --no-edit HEAD >/dev/null");
  await daemonSays(/in sync/);

  await step("3. A hand edit is drift, and is reverted");
  shell("sed -i 's/My blog/Oops/' ../www/blog/config.json");
  await daemonSays(/blog: .*title.*Oops/);
  shell("grep title ../www/blog/config.json");

  await step("4. The backup's policy is to report drift; export writes it back to git");
  shell("sed -i 's/KEEP=7/KEEP=30/' ../www/backup/backup.env");
  await daemonSays(/backup: .*keep/);
  shell("panelsync drift", 2);
  shell("panelsync export --commit");
  shell("cat apps/backup.yaml");
  shell("panelsync plan");
}

async function play(blog, page) {
  await step("Your turn");
  console.log(`The blog is at ${blog}, and panelsync's page at ${page} (token: ${stage.token}).`);
  console.log(`In another terminal, try these. Ctrl-C here ends the demo and removes its folder.

  source ${stage.root}/enter
  panelsync set blog theme -v sepia --commit
  panelsync set backup compressor -v nosuchzip
  panelsync action run backup main.now.backup_now
  panelsync history
`);
  for (; ; await pause(100)) printLog();
}

async function step(title) {
  // Time to read, for someone who is watching.
  if (terminal) await pause(2_000);
  console.log(`\n${bold(cyan(title))}`);
}

function shell(line, status) {
  console.log(`${green("$")} ${line}`);
  stage.run(line, status);
}

async function visit(url, expected) {
  let text = "";
  await until(`the blog to show "${expected}"`, async () => {
    text = await (await fetch(url)).text();
    return text.includes(expected);
  });
  console.log(`${dim("  page │")} ${text.trim()}`);
}

async function daemonSays(pattern) {
  await until(`the daemon to log ${pattern}`, () => log.some((line) => pattern.test(line)));
  printLog();
}

function printLog() {
  for (const line of log.splice(0)) console.log(`${dim("daemon │")} ${line.replace(/^\S+T\S+ /, "")}`);
}

async function until(what, condition) {
  for (const deadline = Date.now() + 30_000; !(await condition()); await pause(20)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
  }
}

function pause(ms) {
  return sleep(ms, undefined, { signal: stopped.signal });
}
