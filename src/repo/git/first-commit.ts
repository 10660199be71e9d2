import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, posix } from "node:path";
import type { GitConfig } from "../../config/model.js";
import type { FileEdits } from "../model.js";
import { accessTo } from "./access.js";
import { writeEdits } from "./edits.js";

/** Gives a remote that has no ref at all its first commit. Any other is left alone, as its branch may be misspelt. */
export async function startEmptyRemote(config: GitConfig, host: string, files: FileEdits): Promise<void> {
  const { branch, path, allowedSigners, signingKey } = config;
  if (allowedSigners !== undefined && signingKey === undefined) return;
  const { url, git: remote } = accessTo(config);
  const refs = await remote.try("ls-remote", "--", url);
  if (refs.failure !== undefined || refs.stdout.trim() !== "") return;

  const folder = mkdtempSync(join(tmpdir(), "panelsync-"));
  const git = remote.with({
    cwd: folder,
    config: [
      ["core.hooksPath", "/dev/null"],
      ["gpg.format", "ssh"],
      ["init.defaultBranch", "main"],
    ],
  });
  try {
    // Only a clone learns which branch an empty remote has as its default.
    await git.run("clone", "--quiet", "--template=", "--", url, ".");
    writeEdits(folder, new Map(Array.from(files, ([file, bytes]) => [posix.join(path, file), bytes])));
    await git.run("add", "--all", "--force");
    const sign = signingKey === undefined ? "--no-gpg-sign" : `--gpg-sign=${signingKey}`;
    await (await git.identified(host)).run("commit", "--quiet", sign, "--message=Start the desired state");
    await git.run("push", "--quiet", "--", url, branch === undefined ? "HEAD" : `HEAD:refs/heads/${branch}`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
