import { expect, test } from "vitest";
import { repoOf } from "./fixture.js";

const open = (policy, config) => repoOf({ "policy.yaml": policy, "apps/blog.yaml": "", "apps/db.yaml": "" }, config);

test("an app's rules beat the defaults, key by key", () => {
  const repo = open(`
defaults: { on_drift: report, after: db }
x-web: &web { http: "http://localhost/", timeout: 5s }
apps:
  blog: { health: *web }
  db: { on_drift: adopt }`);
  expect(repo.problems).toEqual([]);
  const health = { http: "http://localhost/", timeout: 5000 };
  expect(repo.policy("blog")).toEqual({ onDrift: "report", after: ["db"], health });
  expect(repo.policy("db")).toEqual({ onDrift: "adopt", after: [] });
});

test.each(["", "# none\n", "defaults:\napps:\n  blog:\n"])("the policy %j reverts", (policy) => {
  const repo = open(policy);
  expect([repo.problems, repo.policy("__proto__")]).toEqual([[], { onDrift: "revert", after: [] }]);
});

test.each([
  ["defaults:\n  on_drift:\n", /policy.yaml:2: defaults.on_drift: is missing/],
  ["apps:\n  blog:\n    on_drfit: adopt", /policy.yaml:3: apps.blog.on_drfit: .*did you mean "on_drift"/],
  ["defaults:\n  on_drift: keep", /policy.yaml:2: .*one of revert, report, adopt/],
  ["apps:\n  blog: { after: [db] }\n  db: { after: [blog] }", /policy.yaml:2: .*blog → db → blog/],
  ["apps:\n  blog: {}\n  blog: {}", /policy.yaml:3: apps.blog: is given twice/],
  ["apps:\n  blog:\n    health: { timeout: 1s }", /policy.yaml:3: .*either command or http/],
  ["apps:\n  blog:\n    health: { command: curl -f x }", /never a shell line/],
  ["- blog", /policy.yaml:1: must hold keys/],
])("%j is an error", (policy, message) => {
  expect(
    open(policy)
      .problems.filter(({ severity }) => severity === "error")
      .join(),
  ).toMatch(message);
});

test("a rule for an app with no file is a warning with the nearest name", () => {
  expect(open("apps:\n  blgo: { on_drift: report }").problems).toMatchObject([
    { severity: "warning", line: 2, message: expect.stringContaining('"blog"') },
  ]);
});

test("a health command stops its app, and never reaches the engine, without repo_panels", () => {
  const policy = "apps:\n  blog:\n    health: { command: [sleep, 1] }";
  const barred = open(policy);
  expect(barred.apps.get("blog").problems.join()).toMatch(/policy.yaml:3: .*repo_panels/);
  expect([barred.policy("blog").health, barred.apps.get("db").problems]).toEqual([undefined, []]);
  expect(open(policy, { repoPanels: true }).policy("blog").health.command).toEqual(["sleep", "1"]);
});
