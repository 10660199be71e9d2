import { expect, test } from "vitest";
import { refusal, ScriptedApp } from "./scripted-app.js";

test("one bash process reads every option, and a bind costs no fork", async () => {
  const ids = Array.from({ length: 40 }, (_, n) => `o${n}`);
  const demo = new ScriptedApp({
    options: ids.map((id) => `${id} = {}`).join("\n"),
    settings: Object.fromEntries(ids.map((id) => [id, `v-${id}`])),
    script: `ynh_app_config_get_one() { _ynh_app_config_get_one "$@"; echo "$BASHPID" >> "$install_dir/pids"; }`,
  });
  expect(await demo.values()).toMatchObject({ o0: "v-o0", o39: "v-o39" });
  const pids = demo.file("pids").trim().split("\n");
  expect([pids.length, new Set(pids).size]).toEqual([40, 1]);
});

test("a getter gives its value, its default, or leaves the value to the bind", async () => {
  const demo = new ScriptedApp({
    options: `a = {}\nb = { type = "number" }\nc = { type = "select" }\nd = {}\ne = {}\nf = { bind = "null" }`,
    settings: { a: "no", b: "1", c: "red", d: "no", e: "no" },
    script: `
      get__a() { echo "value: 007"; }
      get__b() { echo "default: 5"; }
      get__c() { printf 'choices:\\n  red: Red\\n  blue: Blue\\n'; }
      get__d() { echo YNH_NULL; }
      get__e() { :; }
      get__f() { echo "help: none"; }`,
  });
  expect(await demo.values()).toEqual({ a: "007", b: 5, c: "red", d: "unset", e: "", f: "write_only" });
  const c = (await demo.driver.read()).get("c");
  expect([[...c.option.choices.keys()], c.getter]).toEqual([["red", "blue"], false]);
});

test("a getter sees the values of those before it in old[]", async () => {
  const demo = new ScriptedApp({
    options: `state = {}\nlast = {}\nsummary = {}`,
    settings: { last: "Monday" },
    script: `get__state() { echo "value: fine"; }\nget__summary() { echo "\${old[state]} on \${old[last]}"; }`,
  });
  expect((await demo.values()).summary).toBe("fine on Monday");
});

test("a failing getter spoils its own option and no other", async () => {
  const demo = new ScriptedApp({
    options: "a = {}\nb = {}\nc = {}\nd = {}\ne = {}",
    script: `
      get__a() { echo half; echo "no database" > /dev/stderr; return 3; }
      get__b() { false; echo "set -e is off"; }
      get__c() { ynh_die "not mounted"; }
      get__d() { local it=$(ynh_permission_url); echo "$it"; }
      get__e() { echo "take care" >&2; echo fine; }`,
  });
  expect(await demo.values()).toEqual({
    a: "get__a exited with status 3: no database",
    b: "set -e is off",
    c: "not mounted",
    d: "calls the helper ynh_permission_url, which only YunoHost has",
    e: "fine",
  });
  expect(demo.messages).toEqual(["warning: take care"]);
});

test("what a failing getter printed is not shown, as it may be a secret", async () => {
  const demo = new ScriptedApp({ options: "a = {}", script: "get__a() { echo Lime-peel-31; false; }" });
  expect(await demo.values()).toEqual({ a: "get__a exited with status 1" });
});

test("a name() bind passes id, type and bind, and the option's own getter wins", async () => {
  const demo = new ScriptedApp({
    options: `a = { bind = "pair()" }\nb = { bind = "pair()" }\nc = { bind = "absent()" }`,
    script: `get__pair() { echo "$*"; }\nget__b() { echo "own $#"; }`,
  });
  expect(await demo.values()).toEqual({ a: "a string pair()", b: "own 0", c: "write_only" });
});

test("a name() bind may hold text for its functions", async () => {
  const demo = new ScriptedApp({
    options: `a = { bind = "each(/etc/__APP__/a,b:c)" }`,
    script: `get__each() { echo "$3"; }`,
  });
  expect(await demo.values()).toEqual({ a: "each(/etc/demo/a,b:c)" });
});

test("overrides of get, get_one and show have the last word", async () => {
  const demo = new ScriptedApp({
    options: `size = { type = "number" }\nlabel = {}\nmode = {}\nmoved = {}\nplain = {}`,
    settings: { size: "5M", label: "a", mode: "a", plain: "kept" },
    files: { "c.ini": "moved = here\n" },
    script: `
      ynh_app_config_get_one() {
        if [[ $1 == moved ]]; then _ynh_app_config_get_one "$1" "$2" ":$install_dir/c.ini"; else _ynh_app_config_get_one "$@"; fi
      }
      ynh_app_config_get() { _ynh_app_config_get; old[size]=\${old[size]%M}; old[label]="value: b"; formats[label]=yaml; }
      ynh_app_config_show() { _ynh_app_config_show; ynh_return "mode: 'c'"; }`,
  });
  expect(await demo.values()).toEqual({ size: 5, label: "b", mode: "c", moved: "here", plain: "kept" });
});

test("an override that changes a getter's value leaves its other properties", async () => {
  const script = `get__a() { printf 'value: X\\nchoices: [x]'; }\nynh_app_config_get() { _ynh_app_config_get; old[a]=\${old[a],}; }`;
  const { option, live } = (await new ScriptedApp({ options: "a = {}", script }).driver.read()).get("a");
  expect([live.value, [...option.choices.keys()]]).toEqual(["x", ["x"]]);
});

test("the getter of a file prints its path", async () => {
  const demo = new ScriptedApp({
    options: `logo = { type = "file" }\ngone = { type = "file" }`,
    files: { logo: "<svg/>" },
    script: `get__logo() { echo "$install_dir/logo"; }\nget__gone() { echo "$install_dir/gone"; }`,
  });
  const { logo, gone } = await demo.values();
  expect([String(logo.bytes), gone]).toEqual(["<svg/>", ""]);
});

test("what a script sets while it is read is seen by itself, and by nothing else", async () => {
  const demo = new ScriptedApp({
    options: `a = {}\nb = {}\nc = { bind = ":__INSTALL_DIR__/c.ini" }`,
    settings: { b: "old" },
    files: { "c.ini": "c = old\n" },
    script: `get__a() {
      ynh_app_setting_set --key=b --value=new
      ynh_write_var_in_file --file="$install_dir/c.ini" --key=c --value=new
      echo "$(ynh_app_setting_get --key=b) $(ynh_read_var_in_file --file="$install_dir/c.ini" --key=c)"
    }`,
  });
  expect(await demo.values()).toEqual({ a: "new new", b: "old", c: "old" });
  expect([demo.settings.b, demo.file("c.ini")]).toEqual(["old", "c = old\n"]);
});

test("a script that stops under set -e is refused with the command that stopped it", async () => {
  const demo = new ScriptedApp({ options: "a = {}", script: `test -d "$install_dir/data"` });
  expect(String(await refusal(() => demo.values()))).toBe(
    `${demo.server.path("apps/demo/scripts/config")}: exited with status 1 at \`test -d "$install_dir/data"\``,
  );
});

test("a script that ends early, or does not parse, is refused", async () => {
  const early = new ScriptedApp({ options: "a = {}", script: "exit 0" });
  expect((await refusal(() => early.values())).message).toBe("ended before it called ynh_app_config_run");
  const broken = new ScriptedApp({ options: "a = {}", script: "get__a() { if; }" });
  expect((await refusal(() => broken.values())).message).toContain("line 4: syntax error");
});

test("a script that never calls ynh_app_config_run is not run", async () => {
  const demo = new ScriptedApp({
    options: "a = {}",
    pack: { "scripts/config": `touch "$install_dir/ran"\n# ynh_app_config_run "$1"\n` },
  });
  expect((await refusal(() => demo.values())).code).toBe("script_unsupported");
  expect(demo.file("ran")).toBeUndefined();
});

test("a script with only the default lines is not used", () => {
  expect(new ScriptedApp({ options: "a = {}", script: "# nothing yet" }).driver.scripted).toBe(false);
});
