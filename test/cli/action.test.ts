import { expect, test } from "vitest";
import { Server, until } from "../support/server.js";

const TOOLS = {
  panel: `
    [main]
    services = ["__APP__"]
    [main.s]
    size = { type = "number" }
    [main.tools]
    target = { type = "select", ask = "What", optional = false }
    days = { type = "number", min = 1, default = 30 }
    sure = { type = "boolean" }
    reason = { type = "string", optional = false, visible = "days < 7" }
    purge = { type = "button", ask = "Purge", enabled = "sure" }
    [main.users]
    login = { type = "string" }
    password = { type = "password" }
    avatar = { type = "file" }
    add = { type = "button" }
    [main.other]
    idle = { type = "button" }`,
  settings: { size: "5" },
  script: `
    get__target() { echo "choices: [cache, logs]"; }
    validate__login() { [[ $login != root ]] || echo "is taken"; }
    run__purge() { echo "$target $days $sure $size" >> "$install_dir/ran"; ynh_print_info "Purged"; echo "3 files"; }
    run__add() {
      cat "$avatar" > "$install_dir/ran"
      ynh_app_setting_set --key=last_login --value="$login"
      [[ -z $password ]] || ynh_die "cannot use $password"
    }`,
};

test("list shows each button with its arguments and conditions", async () => {
  const { status, stdout } = await new Server({ demo: TOOLS }).run("action", "list", "demo");
  expect(status).toBe(0);
  expect(stdout).toContain(
    "main.tools.purge  Purge\n  target  What (cache | logs, required)\n  days    (number, default 30)\n",
  );
  expect(stdout).toContain("  only when: sure\nmain.users.add\n");
});

test("an action gets its arguments and the live options; nothing is stored or reloaded", async () => {
  const server = new Server({ demo: TOOLS });
  const before = server.read("apps/demo/settings.yml");
  const result = await server.json("action", "run", "demo", "purge", "-a", "target=logs&sure=yes");
  expect([result.exit, result.status, result.messages.sort()]).toEqual([0, "done", ["3 files", "Purged"]]);
  expect(server.read("www/demo/ran")).toBe("logs 30 1 5\n");
  expect([server.read("apps/demo/settings.yml"), server.reloads()]).toEqual([before, []]);
});

test.each([
  ["main.tools.purge", "target=logs", "purge: can run only when: sure"],
  ["purge", "sure=1", "target: is required"],
  ["purge", "target=mail&sure=1", 'must be one of "cache", "logs"'],
  ["purge", "target=logs&sure=1&days=2", "reason: is required"],
  ["purge", "target=logs&sure=1&dais=9", 'has no argument "dais"; did you mean "days"?'],
  ["purge", "target=logs&sure=1&size=9", 'has no argument "size"'],
  ["purg", "", 'has no action "purg"; did you mean "purge"?'],
  ["size", "", 'has no action "size"'],
  ["add", "login=root", "login: is taken"],
  ["add", "avatar=absent.png", "absent.png: does not exist"],
  ["idle", "", "has no function run__idle"],
])("%s with %j is refused: %s", async (key, args, why) => {
  const server = new Server({ demo: TOOLS });
  const { status, output } = await server.run("action", "run", "demo", key, "-a", args);
  expect(output).toContain(why);
  expect([status, server.read("www/demo/ran")]).toEqual([1, undefined]);
});

test("an action takes a file and a secret from standard input, and may store a setting itself", async () => {
  const server = new Server({ demo: TOOLS });
  server.write("me.png", "picture");
  const input = "login=ada&password=Quince-jam-204&avatar=me.png\n";
  const { status, output } = await server.start(["action", "run", "demo", "add", "-a", "-"], { input }).done;
  expect([status, server.read("www/demo/ran"), server.settings("demo").last_login]).toEqual([1, "picture", "ada"]);
  expect(output).toContain("cannot use <secret>");
});

test("an apply never runs an action, and waits for one that runs", async () => {
  const script = `run__idle() { touch "$install_dir/began"; until [[ -e $install_dir/go ]]; do sleep 0.02; done; }`;
  const server = new Server({ demo: { ...TOOLS, script } });
  server.desire("demo", "size: 6");
  const action = server.start(["action", "run", "demo", "idle"]);
  await until(() => server.read("www/demo/began") === "");
  const apply = server.start(["apply"]);
  await until(() => apply.stderr.includes("waiting"));
  expect(server.settings("demo").size).toBe("5");
  server.write("www/demo/go", "");
  expect([(await action.done).status, (await apply.done).status, server.settings("demo").size]).toEqual([0, 0, "6"]);
});
