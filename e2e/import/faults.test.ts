import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { canRunGnocchi, gnocchiForTest } from "../support/gnocchi.ts";
import { hasKeystone, passwordOf, startKeystone } from "../support/keystone.ts";
import { runOrzo } from "../support/orzo.ts";
import { orzoForTest, scratchFolder } from "../support/vitest.ts";
import { addServer, answersOf, clientOf, fill, iso, NOON } from "./cloud.ts";
import { relayTo } from "./relay.ts";

const PROGRAM = join(import.meta.dirname, "../../bin/orzo.js");
const HOUR = 3_600_000;
const settings = { "auth.mode": "basic", "polling.enabled": false };

describe.skipIf(!canRunGnocchi)("orzo import gnocchi, from Debian's Gnocchi (python3-gnocchi)", () => {
  test("resumes after a kill and after failures, with no server running", { timeout: 240_000 }, async () => {
    const source = await gnocchiForTest(["[api]", "max_limit = 4"]);
    const [gnocchi, relay] = [clientOf(source.url), await relayTo(source.url)];
    const { web, db, old } = await fill(gnocchi, NOON + 24 * 60_000);
    const dataDir = join(scratchFolder(), "new");
    const args = ["import", "gnocchi", `${relay.url}/v1/`, "--data-dir", dataDir, "--concurrency", "1"];
    const run = (...more) => runOrzo([...args, "--set", "incoming.max_backlog=100", ...more]);

    const refused = await run("--user", "eve");
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("only an administrator") });
    expect(existsSync(dataDir)).toBe(false);

    const child = spawn(process.execPath, [PROGRAM, ...args], { stdio: "ignore" });
    relay.intercept = ({ url }) => url.includes("metric?") && url.includes("marker") && child.kill("SIGKILL");
    expect(await once(child, "close")).toEqual([null, "SIGKILL"]);

    // What was read before a failure is kept.
    let asked = 0;
    relay.intercept = ({ url }) => url.includes("aggregates") && ++asked > 2 && 401;
    expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining("401 Unauthorized") });

    // A metric is damaged, Gnocchi restarts, and the last of a page is deleted before the next is asked for.
    const doomed = [];
    const endsPage = ({ id }, at) => at % 4 === 3 && doomed.includes(id);
    while (!(await gnocchi("GET", "metric")).some(endsPage))
      doomed.push((await gnocchi("POST", "metric", { archive_policy_name: "low" })).id);
    const outage = ["reset", 503];
    const resumed = [];
    relay.intercept = async ({ url, body }) => {
      const marker = doomed.find((id) => url.endsWith(`marker=${id}`));
      if (marker)
        await gnocchi("DELETE", `metric/${doomed.splice(doomed.indexOf(marker), 1)}`, undefined, { accept: "*/*" });
      if (!url.includes("aggregates")) return;
      if (url.includes("start=")) resumed.push(url);
      return outage.shift() ?? (body.includes(db.metrics.cpu) && 500);
    };
    const damaged = await run("--no-compare");
    expect(damaged).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(`${db.metrics.cpu} (cpu) can't be read`),
    });
    expect(damaged.stdout.match(/can't be read/g)).toHaveLength(1);
    expect(resumed).not.toEqual([]);

    relay.intercept = () => {};
    expect(await run()).toMatchObject({ code: 0 });
    const orzo = clientOf((await orzoForTest({ settings, dataDir })).url);
    const only = ({ id }) => [web.metrics.memory, db.metrics.cpu].includes(id);
    expect(await (await answersOf(gnocchi, { only, lists: false }))(orzo, 0)).toEqual([]);

    await orzo(
      "DELETE",
      `metric/${web.metrics.load}/measures?start=${iso(NOON - 40 * HOUR)}&stop=${iso(NOON - 39 * HOUR)}`,
    );
    const differing = await run();
    expect(differing.code).toBe(1);
    expect(differing.stdout).toMatch(new RegExp(`Different:\\s+The metric ${web.metrics.load} .* and nothing in Orzo`));
    // A resource that had ended is deleted, and made again.
    await gnocchi("DELETE", `resource/server/${old.id}`, undefined, { accept: "*/*" });
    await addServer(gnocchi, "old", [], { started_at: iso(NOON) });
    // The metric's whole history is now too much for one reply.
    relay.intercept = ({ url, body }) => body.includes(web.metrics.load) && !/start=|stop=/.test(url) && 504;
    expect(await run("--full")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("Copied 1 resource, 1 revision, 14 values."),
    });
    expect(await orzo("GET", `resource/server/${old.id}`)).toMatchObject({ ended_at: null });
  });

  test.skipIf(!hasKeystone)(
    "signs in to Keystone, renews its token, and keeps what Orzo had made itself",
    { timeout: 240_000 },
    async () => {
      const keystone = await startKeystone();
      onTestFinished(keystone.stop);
      const account = {
        auth_url: keystone.url,
        username: "admin",
        password: passwordOf("admin"),
        project_name: "admin",
      };
      const domains = { user_domain_id: "default", project_domain_id: "default" };
      const validation = { ...account, ...domains, auth_type: "password", interface: "public", token_cache_time: -1 };
      await keystone.addEndpoint("identity", keystone.url);
      const [source, server] = await Promise.all([
        gnocchiForTest([
          ...["[api]", "auth_mode = keystone", "[keystone_authtoken]", `www_authenticate_uri = ${keystone.url}`],
          ...Object.entries(validation).map(([name, value]) => `${name} = ${value}`),
        ]),
        orzoForTest({ settings }),
      ]);
      const gnocchi = clientOf(source.url, { "x-auth-token": await keystone.tokenOf("admin", "admin") });
      const orzo = clientOf(server.url);

      // Each side has made the same resource and metric, on a policy `low` of its own.
      const id = "5b7ebe90-4ad2-4c83-ad2c-f6344884ab70";
      const resource = { id, started_at: iso(NOON), metrics: { sent: { archive_policy_name: "low" } } };
      await gnocchi("POST", "archive_policy", {
        name: "low",
        definition: [{ granularity: 3600 }],
        aggregation_methods: ["sum"],
      });
      const theirs = await gnocchi("POST", "resource/generic", { ...resource, user_id: "ann" });
      await orzo("POST", "resource/generic", { ...resource, project_id: "red" });
      const other = await orzo("POST", "metric", { archive_policy_name: "low" });
      const path = `resource/generic/${id}/metric/sent/measures`;
      await gnocchi("POST", path, [{ timestamp: iso(NOON), value: 1 }]);
      await orzo("POST", path, [{ timestamp: iso(NOON + 60_000), value: 10 }]);

      const relay = await relayTo(source.url);
      const tokens = new Set();
      relay.intercept = async ({ url, headers }) => {
        tokens.add(headers["x-auth-token"]);
        if (url.includes("archive_policy_rule") && tokens.size === 1) await keystone.revoke(headers["x-auth-token"]);
      };
      const env = Object.fromEntries(
        Object.entries(account).map(([name, value]) => [`OS_${name.toUpperCase()}`, value]),
      );
      const run = (env) => runOrzo(["import", "gnocchi", relay.url, "--data-dir", server.dataDir], { env });
      const wrong = await run({ ...env, OS_PASSWORD: "not-the-password" });
      expect(wrong).toEqual({
        code: 1,
        stdout: "",
        stderr: "orzo: Keystone refused the user, password or project in the OS_* variables\n",
      });

      const { code, stdout, stderr } = await run(env);
      expect({ code, stderr, tokens: tokens.size }, stdout).toEqual({ code: 0, stderr: "", tokens: 2 });
      expect(stdout).toContain(`now has Gnocchi's id, ${theirs.metrics.sent}`);
      expect(await orzo("GET", `resource/generic/${id}`)).toMatchObject({
        creator: theirs.creator,
        metrics: theirs.metrics,
        user_id: "ann",
        project_id: "red",
      });
      await orzo("POST", path, [{ timestamp: iso(NOON + 120_000), value: 100 }]);
      expect(await orzo("GET", `${path}?aggregation=sum`)).toEqual([[`${iso(NOON)}+00:00`, 3600, 111]]);
      expect((await orzo("GET", `metric/${other.id}`)).archive_policy).toMatchObject({
        name: "low-orzo",
        definition: [{ granularity: "0:05:00" }],
      });
    },
  );
});
