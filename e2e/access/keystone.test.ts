import { execFile, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { createClient } from "../../apps/server/src/client/client.ts";
import { Keystone } from "../../packages/core/src/access/index.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../packages/core/src/index.ts";
import { emptySite } from "../../packages/core/test/fixtures.ts";
import { startReceiver } from "../../packages/core/test/receiver.ts";
import { hasKeystone, passwordOf, startKeystone } from "../support/keystone.ts";
import { startOrzo } from "../support/orzo.ts";
import { scratchFolder } from "../support/vitest.ts";
import { callerOf, mutate } from "./requests.ts";

const hasClient = spawnSync("sh", ["-c", "command -v gnocchi"]).status === 0;

describe.skipIf(!hasKeystone)("auth.mode=keystone (python3-keystone)", { timeout: 120_000 }, () => {
  let keystone = null;
  let orzo = null;
  beforeAll(async () => {
    keystone = await startKeystone();
    await keystone.grant("ann", "member", "blue");
    await keystone.grant("orzo", "service", "services");
    const settings = {
      "auth.mode": "keystone",
      "keystone.url": keystone.url,
      "keystone.cache_time": 0,
      "service_credentials.auth_url": keystone.url,
      "service_credentials.username": "orzo",
      "service_credentials.project_name": "services",
      "service_credentials.password": passwordOf("orzo"),
      "alarms.allowed_addresses": "127.0.0.1",
    };
    orzo = await startOrzo({ settings: { ...settings, "polling.enabled": false } });
  }, 300_000);
  afterAll(() => Promise.all([orzo?.dispose(), keystone?.stop()]));

  const get = (token) => fetch(`${orzo.url}/v1/metric`, { headers: token ? { "x-auth-token": token } : {} });
  const signIn = (name, more) => mutate(orzo, "session.signIn", { name, password: passwordOf(name), ...more });

  /** One node's view of Keystone, on a clock that the test moves. */
  async function node(settings) {
    const site = emptySite();
    site.now = Date.now() * 1000;
    const defaults = { url: keystone.url, timeout: 30 * SECOND, cacheTime: 5 * MINUTE, cacheTokens: 10 };
    return { site, view: new Keystone(await site.open(), { ...defaults, ...settings }) };
  }

  test("a request without a valid token is sent to Keystone", async () => {
    const revoked = await keystone.tokenOf("ann", "blue");
    await keystone.revoke(revoked);
    for (const token of [undefined, "nonsense", "two words", revoked]) {
      const { status, headers } = await get(token);
      expect([status, headers.get("www-authenticate")]).toEqual([401, `Keystone uri="${keystone.url}"`]);
    }
  });

  test.each([
    ["admin", "blue", "admin"],
    ["service", "blue", "service"],
    ["member", "blue", "member"],
    ["reader", "blue", "reader"],
    ["heat_stack_owner", "blue", "member"],
    ["admin", "/system", "admin"],
    ["reader", "/system", "reader"],
    ["member", "/domains/default", "reader"],
  ])("Keystone's %s on %s is Orzo's %s", async (role, where, expected) => {
    const name = `${role}-${where.replaceAll("/", "")}`;
    await keystone.grant(name, role, where);
    const scope = { "/system": { system: { all: true } }, "/domains/default": { domain: { id: "default" } } }[where];
    const project = scope ? null : await keystone.idOf("project", where);
    expect(await callerOf(orzo, { "x-auth-token": await keystone.tokenOf(name, scope ?? where) })).toMatchObject({
      project,
      roles: [expected],
      creator: `${await keystone.idOf("user", name)}:${project ?? ""}`,
    });
  });

  test("an unscoped token has none of its user's roles", async () => {
    const caller = await callerOf(orzo, { "x-auth-token": await keystone.tokenOf("admin") });
    expect(caller).toMatchObject({ project: null, roles: ["reader"] });
  });

  test("a validation stands for the cache's time, and never past the token's expiry", async () => {
    const [brief, long] = [await node(), await node({ cacheTime: DAY })];
    const token = await keystone.tokenOf("ann", "blue");
    for (const { view } of [brief, long]) expect(await view.callerOfToken(token)).not.toBeNull();
    await keystone.revoke(token);
    for (const { site } of [brief, long]) site.now += 5 * MINUTE;
    expect(await brief.view.callerOfToken(token)).toBeNull();
    expect(await long.view.callerOfToken(token)).not.toBeNull();
    long.site.now += HOUR;
    expect(await long.view.callerOfToken(token)).toBeNull();
  });

  test("a Keystone that is silent, or not at its URL, refuses nobody's token", async () => {
    const token = await keystone.tokenOf("ann", "blue");
    const [misled, impatient] = [await node({ url: `${keystone.url}/nowhere` }), await node({ timeout: SECOND / 5 })];
    await expect(misled.view.callerOfToken(token)).rejects.toMatchObject({ kind: "unavailable" });
    keystone.signal("SIGSTOP");
    onTestFinished(() => void keystone.signal("SIGCONT"));
    await expect(impatient.view.callerOfToken(token)).rejects.toMatchObject({ kind: "unavailable" });
  });

  test("a session keeps its token from the browser and the disk, and ends with it or at sign-out", async () => {
    expect((await signIn("ann", { project: "blue", password: "wrong" })).status).toBe(401);
    expect((await signIn("ann", { project: "admin" })).status).toBe(401);
    expect((await signIn("ann", { project: "blue", domain: "elsewhere" })).status).toBe(401);
    expect((await signIn("ann")).error.data.field).toEqual(["project"]);

    const { cookie, setCookie } = await signIn("ann", { project: "blue" });
    expect(Number(/Max-Age=(\d+)/.exec(setCookie)[1])).toBeLessThanOrEqual(3600);
    expect((await callerOf(orzo, { cookie })).names).toEqual({ user: "ann", project: "blue" });
    const files = readdirSync(orzo.dataDir).filter((name) => name.startsWith("indexer"));
    const stored = files.map((name) => readFileSync(join(orzo.dataDir, name), "latin1"));
    const fernetPrefix = "gAAAAA";
    for (const text of [cookie, orzo.output.stderr, ...stored]) expect(text.includes(fernetPrefix)).toBe(false);
    await mutate(orzo, "session.signOut", undefined, { cookie });
    expect(await callerOf(orzo, { cookie })).toBeNull();

    await keystone.grant("bob", "member", "blue");
    const bob = { cookie: (await signIn("bob", { project: "blue" })).cookie };
    expect(await callerOf(orzo, bob)).not.toBeNull();
    await keystone.disable("bob");
    expect(await callerOf(orzo, bob)).toBeNull();
  });

  test.skipIf(!hasClient)("Debian's gnocchi client signs in with its Keystone options", async () => {
    const env = {
      PATH: process.env.PATH,
      HOME: scratchFolder(),
      OS_AUTH_TYPE: "password",
      OS_AUTH_URL: keystone.url,
      OS_USERNAME: "ann",
      OS_PASSWORD: passwordOf("ann"),
      OS_PROJECT_NAME: "blue",
      OS_USER_DOMAIN_NAME: "Default",
      OS_PROJECT_DOMAIN_NAME: "Default",
    };
    const args = ["--endpoint", orzo.url, "resource", "create", "vm-1", "-f", "json"];
    const { creator } = JSON.parse((await promisify(execFile)("gnocchi", args, { env })).stdout);
    expect(creator).toBe(`${await keystone.idOf("user", "ann")}:${await keystone.idOf("project", "blue")}`);
  });

  test("a trust+ action calls back as the user who saved it, until its alarm is deleted", async () => {
    await keystone.grant("cat", "member", "blue");
    const [ann, cat] = [await keystone.tokenOf("ann", "blue"), await keystone.tokenOf("cat", "blue")];
    const [asAnn, asCat] = [ann, cat].map((token) => createClient({ url: orzo.url, token }));
    const annsId = await keystone.idOf("user", "ann");
    async function annsTrusts() {
      const url = `${keystone.url}/OS-TRUST/trusts?trustor_user_id=${annsId}`;
      return (await (await fetch(url, { headers: { "x-auth-token": ann } })).json()).trusts.map(({ id }) => id);
    }
    const receiver = await startReceiver();
    const alarmWith = (trust) => ({
      name: "scale",
      type: "event",
      event_rule: { event_type: "compute.instance.update" },
      alarm_actions: [`trust+http://${trust ? `${trust}@` : ""}127.0.0.1:${receiver.port}/signal`],
    });

    const alarm = await asAnn.createAlarm(alarmWith());
    expect(alarm.alarm_actions).toEqual(alarmWith().alarm_actions);
    await asCat.replaceAlarm(alarm.alarm_id, { ...alarm, severity: "critical" });
    const [trust, ...others] = await annsTrusts();
    expect(others).toEqual([]);
    await expect(asCat.createAlarm(alarmWith(trust))).rejects.toThrow("must be your own");

    const headers = { "x-auth-token": await keystone.tokenOf("admin", "admin"), "content-type": "application/json" };
    const announce = () => {
      const event = { event_type: "compute.instance.update", message_id: crypto.randomUUID(), priority: "info" };
      const body = JSON.stringify([{ ...event, timestamp: new Date(), payload: { tenant_id: alarm.project_id } }]);
      return fetch(`${orzo.url}/v1/notifications`, { method: "POST", headers, body });
    };
    await expect.poll(() => announce().then(() => receiver.calls.length), { interval: 1000 }).toBeGreaterThan(0);
    const token = receiver.calls[0].headers["x-auth-token"];
    expect(await callerOf(orzo, { "x-auth-token": token })).toMatchObject({ user: annsId, project: alarm.project_id });
    // Heat calls with such a token.
    const asHeat = createClient({ url: orzo.url, token });
    await asHeat.deleteAlarm((await asHeat.createAlarm(alarmWith(trust))).alarm_id);
    const shown = JSON.stringify([await asAnn.alarmHistory(alarm.alarm_id), orzo.output]);
    for (const secret of [trust, token]) expect(shown).not.toContain(secret);

    await asCat.deleteAlarm(alarm.alarm_id);
    expect(await annsTrusts()).toEqual([]);
  });

  // Last, since it ends Keystone.
  test("with Keystone gone, the answer is 503 and not 401", async () => {
    const token = await keystone.tokenOf("ann", "blue");
    await keystone.stop();
    const { status, headers } = await get(token);
    expect([status, headers.get("retry-after")]).toEqual([503, "5"]);
    expect((await signIn("ann", { project: "blue" })).status).toBe(503);
    expect(orzo.output.stderr).not.toContain(token);
  });
});
