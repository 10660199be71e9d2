import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { openRepo } from "../../src/repo/layout.js";
import { temporaryFolder } from "../support/server.js";
import { repoOf } from "./fixture.js";

test("apps are those of apps/ and of this host's folder", () => {
  const repo = repoOf({
    "apps/b.yml": "",
    "hosts/alpha/b.json": "",
    "hosts/alpha/a.yaml": "",
    "hosts/beta/c.yaml": "",
  });
  expect([...repo.apps]).toEqual([
    ["a", { override: "hosts/alpha/a.yaml", problems: [] }],
    ["b", { common: "apps/b.yml", override: "hosts/alpha/b.json", problems: [] }],
  ]);
  expect(repo.hosts).toEqual(["alpha", "beta"]);
});

test("what editors leave is ignored in silence, and another format with a warning", () => {
  const names = ["a.yaml~", ".a.yaml.swp", "#a.yaml#", ".#a.yaml", "a.yaml.orig", "a.yaml.bak", "README.md", "b.toml"];
  const repo = repoOf(Object.fromEntries(names.map((name) => [`apps/${name}`, ""])));
  expect(repo.apps.size).toBe(0);
  expect(repo.problems).toMatchObject([{ severity: "warning", file: "apps/b.toml" }]);
});

test("two files for one app are that app's error", () => {
  const { problems } = repoOf({ "apps/a.yaml": "", "apps/a.json": "" }).apps.get("a");
  expect(problems.join()).toMatch(/apps\/a.json: apps\/a.yaml is for the same app/);
});

test("a folder for nearly this host's name is pointed out", () => {
  expect(repoOf({ "hosts/Alpha.example.org/a.yaml": "" }).problems).toMatchObject([{ code: "similar_host" }]);
});

test("a missing desired state is refused", () => {
  expect(() => openRepo(`${temporaryFolder()}/none`, { host: "alpha" })).toThrow("panelsync init");
});

test("a folder that links out of the repo is an error", () => {
  const repo = repoOf({ "../out/alpha/a.yaml": "" }, { prepare: (dir) => symlinkSync("../out", `${dir}/hosts`) });
  expect([repo.apps.size, repo.problems.join()]).toEqual([0, "hosts: leads outside the desired state"]);
});

test("a panel in the repo needs repo_panels", () => {
  const files = { "panels/a/config_panel.toml": 'version = "1.0"\n[x.y.z]\ntype = "string"' };
  expect(() => repoOf(files).panel("a")).toThrow("repo_panels");
  expect(repoOf(files).panel("b")).toBeUndefined();
  expect(repoOf(files, { repoPanels: true }).panel("a").options.has("z")).toBe(true);
});
