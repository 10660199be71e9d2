import { expect, test } from "vitest";
import { YunoHostServer } from "../../support/yunohost/server.js";

const NO_SHELL = expect.stringMatching(/^error lock_out .*no admin with a shell/);

/** `lists` is who has ssh, who has sftp, who is in the team, and who is an admin. */
function declare(server, lists) {
  const [ssh, sftp, team, admins = "ada"] = lists.split("|");
  return server.declare({
    "apps/ssh": `permissions.main.allowed: [${ssh}]`,
    "apps/sftp": `permissions.main.allowed: [${sftp}]`,
    "groups/team": `members: [${team}]`,
    "groups/admins": `members: [${admins}]`,
    "users/bob": "fullname: Bob\npassword: Plum-of-bob",
  });
}

async function startedAt(lists) {
  const server = declare(new YunoHostServer(), lists);
  expect(await server.apply()).toMatchObject({ unsynced: [], problems: [] });
  server.calls();
  return server;
}

test.each([
  ["admins||", "|ada|", ["apps/sftp", "apps/ssh"]],
  ["|team|bob", "|team|ada,bob", ["groups/team"]],
  ["team|admins|ada,bob", "team|admins|bob", ["groups/team"]],
  ["||bob", "|team|ada,bob", ["apps/sftp", "groups/team"]],
  ["admins|admins|ada,bob", "team|admins|bob", ["apps/ssh", "groups/team"]],
  ["|bob|", "|bob||bob", ["groups/admins"]],
  ["||", "|ada|bob", ["apps/sftp"]],
])("from %s to %s no admin would have a shell", async (before, after, refused) => {
  const server = declare(await startedAt(before), after);
  const { statuses, problems } = await server.plan();
  expect(Object.keys(statuses).filter((part) => statuses[part] === "invalid")).toEqual(refused);
  expect(problems).toEqual(refused.map(() => NO_SHELL));
  expect((await server.apply()).unsynced).toEqual(refused.map((part) => `yunohost/${part}`));
});

test.each([
  ["||", "ada|ada|", ["permission add ssh.main ada", "permission add sftp.main ada"]],
  ["ada|ada|", "||", ["permission remove sftp.main ada", "permission remove ssh.main ada"]],
  ["||ada,bob", "|team|bob", ["group remove team ada", "permission add sftp.main team"]],
  ["||", "ada|team|ada", ["group add team ada", "permission add ssh.main ada", "permission add sftp.main team"]],
  ["team|admins|ada", "ada,team|admins|", ["permission add ssh.main ada", "group remove team ada"]],
])("from %s to %s an admin has a shell after every step", async (before, after, steps) => {
  const server = declare(await startedAt(before), after);
  expect(await server.apply()).toMatchObject({ unsynced: [], problems: [] });
  expect(server.calls()).toEqual(steps.map((step) => `user ${step}`));
});

test("a part that is safe only with another is not applied alone", async () => {
  const server = declare(await startedAt("||ada"), "|team|");
  expect((await server.apply({ apps: ["yunohost/apps/sftp"] })).problems).toContainEqual(NO_SHELL);
  expect(server.calls()).toEqual([]);
});
