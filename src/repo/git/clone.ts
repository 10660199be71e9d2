import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import type { GitConfig } from "../../config/model.js";
import { refuse } from "../../problems/refusal.js";
import { describeFailure, type Ran } from "../../system/process.js";
import type { FileEdits } from "../model.js";
import type { Access } from "./access.js";
import { writeEdits } from "./edits.js";
import { COMMIT_AND_AUTHOR, type Git } from "./git.js";

export interface Tip {
  /** In full: `refs/heads/main`. */
  readonly branch: string;
  readonly commit: string;
}

/** Outranks the repo's own attributes: files are taken byte for byte, and no filter runs. */
const ATTRIBUTES = "* -text -filter -ident -working-tree-encoding\n";
const FETCHED = "refs/heads/fetched";

/** Our bare copy of the remote. It holds nothing that cannot be fetched again. Its users take turns. */
export class Clone {
  readonly #dir: string;
  readonly #url: string;
  readonly #git: Git;
  readonly #config: GitConfig;

  constructor(dir: string, { url, git }: Access, config: GitConfig) {
    this.#dir = dir;
    this.#url = url;
    this.#config = config;
    this.#git = git.with({
      env: { GIT_DIR: dir },
      config: [
        ["core.hooksPath", "/dev/null"],
        ["gc.autoDetach", "false"],
        ["gc.auto", "500"],
        ["gpg.format", "ssh"],
      ],
    });
  }

  discard(): void {
    rmSync(this.#dir, { recursive: true, force: true });
  }

  /** Fetches a branch, wherever it has moved since `tip` was seen, and returns its commit. */
  async fetch(tip: Tip): Promise<string> {
    if (!existsSync(this.#dir)) {
      const format = tip.commit.length === 40 ? "sha1" : "sha256";
      await this.#git.run("init", "--quiet", "--bare", "--template=", `--object-format=${format}`, this.#dir);
    }
    mkdirSync(join(this.#dir, "info"), { recursive: true });
    writeFileSync(join(this.#dir, "info/attributes"), ATTRIBUTES);
    await this.#git.run("fetch", "--quiet", "--no-tags", "--", this.#url, `+${tip.branch}:${FETCHED}`);
    return this.#git.run("rev-parse", "--verify", `${FETCHED}^{commit}`);
  }

  /** Whether one of `allowed_signers` signed a commit; true of any if there is no such file. */
  async trusts(commit: string): Promise<boolean> {
    const { allowedSigners } = this.#config;
    if (allowedSigners === undefined) return true;
    const verifier = this.#git.with({
      config: [
        ["gpg.ssh.allowedSignersFile", allowedSigners],
        // Else a key in root's GnuPG keyring would do as well.
        ["gpg.openpgp.program", "false"],
        ["gpg.x509.program", "false"],
      ],
    });
    const ran = await verifier.try("verify-commit", commit);
    if (ran.failure === undefined) return true;
    const judged = ran.failure === "exited with status 1" && !/cannot run|needs to be configured/.test(ran.stderr);
    return judged ? false : refuse("git_failed", `git verify-commit ${describeFailure(ran)}`);
  }

  async authorOf(commit: string): Promise<string> {
    return (await this.#git.run("log", ...COMMIT_AND_AUTHOR, commit)).slice(commit.length + 1);
  }

  /** Writes the desired state of a commit into an empty folder. False if the commit has no folder at `[git] path`. */
  async extract(commit: string, folder: string): Promise<boolean> {
    const tree = `${commit}:${this.#config.path}`;
    const found = await this.#git.with({ input: `${tree}\n` }).run("cat-file", "--batch-check=%(objecttype)");
    if (found !== "tree" && this.#config.path !== "") return false;
    await this.#workingIn(folder).run("read-tree", "--reset", "-u", tree);
    return true;
  }

  /** A new commit on top of `parent`, or null if the edits change nothing. */
  async commit(parent: string, edits: FileEdits, message: string, host: string): Promise<string | null> {
    const { path, signingKey } = this.#config;
    const folder = join(this.#dir, "edited");
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    const placed = new Map(Array.from(edits, ([file, bytes]) => [posix.join(path, file), bytes]));
    writeEdits(folder, placed);
    // Without core.fileMode, a file keeps the mode that the parent gives it.
    const git = this.#workingIn(folder).with({ config: [["core.fileMode", "false"]] });
    await git.run("read-tree", parent);
    await git.run("update-index", "--add", "--", ...placed.keys());
    const tree = await git.run("write-tree");
    if (tree === (await git.run("rev-parse", `${parent}^{tree}`))) return null;
    const sign = signingKey === undefined ? "--no-gpg-sign" : `--gpg-sign=${signingKey}`;
    return (await git.identified(host)).with({ input: `${message}\n` }).run("commit-tree", sign, "-p", parent, tree);
  }

  push({ commit, branch }: Tip): Promise<Ran> {
    return this.#git.try("push", "--quiet", "--", this.#url, `${commit}:${branch}`);
  }

  #workingIn(folder: string): Git {
    rmSync(join(this.#dir, "index"), { force: true });
    return this.#git.with({ cwd: folder, env: { GIT_WORK_TREE: folder } });
  }
}
