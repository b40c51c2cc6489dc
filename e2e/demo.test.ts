import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../packages/core/test/fixtures.ts";
import { basicAuth, runOrzo, startOrzo } from "./support/orzo.ts";

test("the demo serves a month of a simulated cloud, and its folder is refused to a real server", async () => {
  const dataDir = scratchFolder();
  const orzo = await startOrzo({ dataDir, args: ["--demo"], settings: { "polling.enabled": false } });
  onTestFinished(orzo.dispose);
  expect(orzo.output.stdout).toContain("SIMULATED");

  const [, password] = /sign in as member with (\S+)/.exec(orzo.output.stdout) ?? [];
  const headers = { authorization: basicAuth("member", password) };
  const instances = await (await fetch(`${orzo.url}/v1/resource/instance`, { headers })).json();
  expect(new Set(instances.map(({ project_id }) => project_id))).toEqual(new Set(["storefront"]));
  const { metrics } = instances.find(({ display_name }) => display_name === "web-1");
  const hours = await orzo.request("GET", `/v1/metric/${metrics.cpu}/measures?granularity=3600`);
  expect(hours.body.length).toBeGreaterThanOrEqual(30 * 24);

  const alarms = (await orzo.request("GET", "/v2/alarms")).body;
  const budget = alarms.find(({ name }) => name.includes("vCPU budget"));
  expect(budget.state).toBe("alarm");
  expect(Date.parse(`${budget.state_timestamp}Z`)).toBeLessThan(Date.now() - 20 * 3_600_000);

  expect((await orzo.stop()).code).toBe(0);
  const real = await runOrzo(["serve", "--port", "0", "--data-dir", dataDir]);
  expect(real).toMatchObject({ code: 1, stderr: expect.stringContaining("holds a simulated cloud") });
});

test("the demo refuses a folder that is in use for anything else, and any other indexer or storage", async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "indexer.db"), "");
  const refusal = async (args, env = {}) =>
    (await runOrzo(["serve", "--demo", "--port", "0", ...args], { cwd, env })).stderr;
  expect(await refusal(["--data-dir", cwd])).toContain("neither empty nor a demo's");
  expect(await refusal([], { ORZO_INDEXER_URL: `sqlite://${cwd}/indexer.db` })).toContain("unset indexer.url");
  expect(await refusal(["--set", `storage.url=file://${cwd}/objects`])).toContain("unset storage.url");
  expect(readdirSync(cwd)).toEqual(["indexer.db"]);
});
