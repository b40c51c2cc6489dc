import { expect, test } from "vitest";
import { basicAuth, passwordIn, runOrzo } from "../support/orzo.ts";
import { orzoForTest } from "../support/vitest.ts";
import { callerOf, mutate } from "./requests.ts";

const start = (settings = {}) => orzoForTest({ settings: { "polling.enabled": false, ...settings } });

test("the command line manages users and tokens beside a running server", { timeout: 300_000 }, async () => {
  const orzo = await start();
  const run = (line) => runOrzo([...line.split(" "), "--data-dir", orzo.dataDir]);
  expect((await run("user add ann")).stderr).toContain("project: members and readers need one");
  const password = passwordIn((await run("user add ann --project blue")).stdout);
  expect((await run("user list")).stdout).toMatch(/^ann +member +blue /m);

  const token = (await run("token create ann --name billing --expires 30d")).stdout.trim();
  const ways = [
    { authorization: `Bearer ${token}` },
    { authorization: basicAuth("any", token) },
    { "x-auth-token": token },
  ];
  for (const headers of ways) expect((await callerOf(orzo, headers)).creator).toBe("ann:blue");
  const [, id] = /^(\w+) +ann +billing( +\d\S+){3}$/m.exec((await run("token list ann")).stdout);
  await run(`token revoke ${id}`);
  for (const headers of ways) expect((await fetch(`${orzo.url}/v1/metric`, { headers })).status).toBe(401);

  const ann = { authorization: basicAuth("ann", password) };
  expect((await callerOf(orzo, ann)).roles).toEqual(["member"]);
  await run("user remove ann");
  expect(await callerOf(orzo, ann)).toBeUndefined();
});

test("a change of password keeps this browser signed in, and no other", async () => {
  const orzo = await start();
  const signIn = async (password) => (await mutate(orzo, "session.signIn", { name: "admin", password })).cookie;
  const [here, there] = [await signIn(orzo.password), await signIn(orzo.password)];
  const change = (oldPassword) =>
    mutate(orzo, "users.changePassword", { oldPassword, newPassword: "a new long password" }, { cookie: here });
  expect((await change("wrong")).error.data).toMatchObject({ code: "BAD_REQUEST", field: ["oldPassword"] });

  const { cookie } = await change(orzo.password);
  expect((await callerOf(orzo, { cookie })).user).toBe("admin");
  for (const old of [here, there]) expect(await callerOf(orzo, { cookie: old })).toBeNull();
  expect(await signIn(orzo.password)).toBeUndefined();
  expect(await signIn("a new long password")).toBeDefined();

  const statusOf = async (path) => (await fetch(orzo.url + path)).status;
  for (const path of ["/v1", "/v1/", "/v1/capabilities"]) expect(await statusOf(path)).toBe(200);
  expect(await statusOf("/v1/influxdb/ping")).toBe(204);
});

test("remoteuser takes the name from the configured header alone, and only on loopback", async () => {
  const orzo = await start({ "auth.mode": "remoteuser", "auth.user_header": "X-Who" });
  expect(await callerOf(orzo, { "x-who": "ann" })).toMatchObject({ creator: "ann", roles: ["member"] });
  expect((await callerOf(orzo, { "x-who": "admin" })).roles).toEqual(["admin"]);
  expect(await callerOf(orzo, { "x-remote-user": "admin", authorization: basicAuth("admin") })).toBeNull();
  const asAdmin = { "x-who": "admin" };
  expect((await mutate(orzo, "users.create", { name: "eve", role: "admin" }, asAdmin)).status).toBe(403);

  // Any command checks the settings, and this one would not listen even if the check failed.
  const { stderr } = await runOrzo(["user", "list", "--set", "auth.mode=remoteuser", "--set", "api.host=0.0.0.0"]);
  expect(stderr).toContain("set auth.trust_network=true");
});
