import { expect, test } from "vitest";
import { Server } from "../support/server.js";

test("both options of a version 0.1 panel that share an id reach its script", async () => {
  const pack = {
    "config_panel.toml": 'version = "0.1"\n[main.a]\nsize.default = "1"\n[main.b]\nsize.default = "2"\n',
    "scripts/config": `
      if [ "$1" = apply ]; then declare -p YNH_CONFIG_MAIN_{A,B}_SIZE | sed 's/^declare -. //; s/"//g' > ../held; fi
      if [ -e ../held ]; then cat ../held; fi`,
  };
  const server = new Server({ old: { pack } });
  server.desire("old", "main: { b: { size: 3 } }\n");
  expect((await server.run("apply")).status).toBe(0);
  expect(server.read("apps/old/held")).toBe("YNH_CONFIG_MAIN_A_SIZE=1\nYNH_CONFIG_MAIN_B_SIZE=3\n");
  expect((await server.run("plan")).status).toBe(0);
});
