import { expect, test } from "vitest";
import { YunoHostServer } from "../../support/yunohost/server.js";

const declare = (server, yaml) => server.declare({ "domains/main.test": yaml });
const stored = (server) => server.state.read("etc/yunohost/domains/main.test.yml");

test("a field reads as its default, which YunoHost does not store, and only credentials are hidden", async () => {
  const server = new YunoHostServer();
  for (const region of ["eu", "ca", "eu"]) {
    const { unsynced, problems, changes } = await declare(server, `region: ${region}\nauth_key: plum`).apply();
    expect([unsynced, problems, JSON.stringify(changes).includes("plum")]).toEqual([[], [], false]);
    expect((await server.plan()).unsynced).toEqual([]);
  }
  expect(stored(server)).toEqual({ auth_key: "plum" });
  const { problems } = await declare(server, "region: moon\nauth_key: plum").plan();
  expect(problems).toEqual([expect.stringMatching(/^error invalid_value .*region: .*eu/)]);
});

test("with the API off, credentials are skipped with a warning, and they come back with it", async () => {
  const server = new YunoHostServer();
  await declare(server, "auth_key: plum").apply();
  const skipped = expect.stringMatching(/^warning hidden .*auth_key: .*use_auto_dns/);
  const { problems } = await declare(server, "auth_key: pear\nuse_auto_dns: false").apply();
  expect(problems).toEqual([skipped, expect.stringMatching(/^warning credentials_erased/)]);
  expect((await declare(server, "auth_key: pear").plan()).problems).toContainEqual(skipped);
  expect((await declare(server, "auth_key: pear\nuse_auto_dns: true").apply()).problems).toEqual([]);
  expect(stored(server)).toEqual({ auth_key: "pear" });
});

test("a field of another registrar fails, and says where to find the right ones", async () => {
  const { unsynced, problems } = await declare(new YunoHostServer(), "auth_token: plum").apply();
  expect(unsynced).toHaveLength(1);
  expect(problems).toEqual([expect.stringMatching(/^error no_effect .*auth_token: .*config get main.test dns/)]);
});
