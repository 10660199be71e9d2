import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { Server } from "../support/server.js";

const output = (program, args, input) => execFileSync(program, args, { input, encoding: "utf8", stdio: "pipe" });

function newKey(path) {
  output("age-keygen", ["-o", path]);
  return output("age-keygen", ["-y", path]).trim();
}

test("the age command reads what encrypt made, with each recipient's key", async () => {
  const server = new Server();
  server.write("recipients", `# the second host\n${newKey(server.path("b.key"))}\n`);
  const args = ["encrypt", "-r", newKey(server.path("a.key")), "-R", "recipients"];
  const { stdout } = await server.start(args, { input: "Plüm-tree\n" }).done;
  for (const key of ["a.key", "b.key"])
    expect(output("age", ["-d", "-i", server.path(key)], stdout)).toBe("Plüm-tree\n");
});

test("what the age command made is applied", async () => {
  const blog = { panel: '[main.s]\npassword = { type = "password" }' };
  const server = new Server({ blog }, { config: '[secrets]\nage_key = "age.key"' });
  const armored = output("age", ["-a", "-r", newKey(server.path("age.key"))], "Plum-tree-7431\n");
  server.desire("blog", `password: { age: ${JSON.stringify(armored)} }`);
  expect((await server.run("apply")).status).toBe(0);
  expect(server.settings("blog").password).toBe("Plum-tree-7431");
});
