import { generateIdentity } from "age-encryption";
import { expect, test } from "vitest";
import { decrypt, unarmor } from "../../src/repo/age.js";
import { Server } from "../support/server.js";

test("standard input is encrypted to the host's key", async () => {
  const server = new Server({}, { config: '[secrets]\nage_key = "age.key"' });
  server.write("age.key", await generateIdentity());
  const { stdout } = await server.start(["encrypt"], { input: "plum" }).done;
  expect(Buffer.from(await decrypt(unarmor(stdout), server.path("age.key"))).toString()).toBe("plum");
  expect(await server.run("encrypt")).toMatchObject({ status: 1, stderr: expect.stringContaining("nothing to") });
});

test("it needs a public key, and does not repeat a private one", async () => {
  const server = new Server();
  expect((await server.start(["encrypt"], { input: "plum" }).done).stderr).toContain("--recipient");
  const { status, output } = await server.start(["encrypt", "-r", await generateIdentity()], { input: "plum" }).done;
  expect([status, output.includes("not an age public key"), output.includes("AGE-SECRET")]).toEqual([1, true, false]);
});
