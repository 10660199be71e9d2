import { expect, test } from "vitest";
import { blogServer, editByHand, live, startDaemon } from "../support/daemon.js";
import { until } from "../support/server.js";
import { origin, publish } from "../support/source.js";

const PATIENCE = 240_000;

test("twenty daemons on one repository reach a new commit, and lose none when all adopt at once", async () => {
  const admin = blogServer({ policy: "defaults: { on_drift: adopt }\n" });
  publish(admin);
  const fleet = [];
  for (let number = 1; number <= 20; number++) {
    const server = blogServer({ config: `[git]\nurl = "${admin.path("origin.git")}"\npoll = "5s"` });
    delete server.places.PANELSYNC_DIR;
    server.places.PANELSYNC_HOST = `host${number}`;
    fleet.push({ server, daemon: await startDaemon(server), host: `host${number}`, rate: `${20 + number}` });
  }

  admin.desire("blog", "theme: dark\nmax_rate: 10\n");
  const commit = publish(admin);
  await until(() => fleet.every(({ daemon }) => daemon.output.includes("blog: applied")), "the commit", PATIENCE);

  for (const { server, rate } of fleet) editByHand(server, "max_rate", rate);
  await until(() => fleet.every(({ daemon }) => daemon.output.includes("blog: adopted")), "the adoptions", PATIENCE);
  expect(origin(admin, "rev-list", "--count", `${commit}..main`)).toBe("20");
  for (const { server, host, rate } of fleet) {
    expect(origin(admin, "show", `main:hosts/${host}/blog.yaml`)).toMatch(new RegExp(`^max_rate: ${rate}$`, "m"));
    expect([live(server, "theme"), live(server, "max_rate")]).toEqual(["dark", rate]);
  }
});
