// Needs the Debian package prometheus.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { blogServer, httpConfig, startDaemon } from "../support/daemon.js";

const RULES = resolve(import.meta.dirname, "../../examples/prometheus/alerts.yml");

test("promtool accepts the example rules and the daemon's metrics, and the rules name only those", async () => {
  const { url, config } = await httpConfig();
  await startDaemon(blogServer({ config }));
  const metrics = await (await fetch(`${url}/metrics`)).text();
  expect(spawnSync("promtool", ["check", "rules", RULES], { encoding: "utf8" })).toMatchObject({ status: 0 });
  expect(spawnSync("promtool", ["check", "metrics"], { input: metrics, encoding: "utf8" })).toMatchObject({
    status: 0,
  });
  const named = readFileSync(RULES, "utf8").match(/panelsync_\w+/g);
  expect(named.filter((name) => !metrics.includes(`# TYPE ${name} `))).toEqual([]);
});
