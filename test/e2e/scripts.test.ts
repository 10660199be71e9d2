// Needs root, shellcheck and python3-jinja2.
import { spawnSync } from "node:child_process";
import { chmodSync, readdirSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { bashLibrary } from "../../src/script/run.js";
import { inSetter, refusal, ScriptedApp } from "../app/scripted/scripted-app.js";

test("our bash passes shellcheck", () => {
  const files = readdirSync(bashLibrary()).filter((name) => name.endsWith(".sh"));
  expect(files).toContain("start.sh");
  const { status, stdout } = spawnSync("shellcheck", files, { cwd: bashLibrary(), encoding: "utf8" });
  expect([status, stdout]).toEqual([0, ""]);
});

test("a Jinja template sees settings, options and local variables", async () => {
  const template = `{% for host in hosts.split(",") %}{{ host }}:{{ port }} {% endfor %}{{ x | to_json }} {{ absent | default("-") }}\n`;
  const demo = await inSetter("local port=80; ynh_config_add --jinja --template=t --destination=out", {
    settings: { hosts: "a,é" },
    pack: { "conf/t": template },
  });
  expect(demo.file("out")).toBe('a:80 é:80 "new" -\n');
});

test("a Jinja template that names no variable of the script is an error", async () => {
  const rendering = () => inSetter("ynh_config_add --jinja -t t -d out", { pack: { "conf/t": "{{ absent }}" } });
  expect((await refusal(rendering)).message).toContain("conf/t: 'absent' is undefined");
});

test("the app's user owns a new file in its folder, and its commands cannot reach the engine", async () => {
  const demo = new ScriptedApp({
    id: "nobody",
    options: "x = {}",
    pack: { "conf/t": "text" },
    script: `set__x() {
      cd /
      ynh_config_add t "$install_dir/out"
      ynh_exec_as_app sh -c 'id -un; test -w "$0/request" || echo shut' "\${YNH_STDRETURN%/*}" > "$install_dir/got"
    }`,
  });
  chmodSync(demo.server.root, 0o755);
  await demo.write({ x: "1" });
  expect([demo.file("got"), statSync(demo.server.path("www/nobody/out")).uid]).toEqual(["nobody\nshut\n", 65534]);
});
