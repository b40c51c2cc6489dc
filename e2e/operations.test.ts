// The commands that operators run beside a server, and nodes that share the roles out.
import { readdirSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { freePort } from "../scripts/lib/loopback.mjs";
import { NEEDS } from "../scripts/lib/needs.mjs";
import { startRedis } from "../scripts/lib/redis.mjs";
import { LEDGER_POLICY, Writer } from "./support/ledger.ts";
import { runOrzo } from "./support/orzo.ts";
import { emptyIndexer, orzoForTest, scratchFolder } from "./support/vitest.ts";

const QUIET = { "auth.mode": "basic", "polling.enabled": false };
const PATIENCE = { timeout: 60_000 };

async function withMeasures(settings = {}) {
  const orzo = await orzoForTest({ dataDir: scratchFolder(), settings: { ...QUIET, ...settings } });
  await orzo.request("POST", "/v1/archive_policy", LEDGER_POLICY);
  const writer = await Writer.create(orzo, 1);
  for (let n = 0; n < 3; n++) await writer.write(orzo);
  return { orzo, writer, run: (...args) => runOrzo([...args, "--data-dir", orzo.dataDir]) };
}

test("status, verify, repair and Prometheus's view of a running server", { timeout: 120_000 }, async () => {
  const { orzo, writer, run } = await withMeasures({ "cluster.timeout": "8s" });
  expect((await run("status")).stdout).toMatch(
    /^Backlog: +\d+ measures.*\nDamage: +none known\nNodes: +1 running\n.* api,metricd,polling,notifications,collector,alarms /s,
  );
  expect(await run("verify")).toMatchObject({ code: 0, stdout: expect.stringContaining("The storage is clean.") });
  const scrape = async () => (await orzo.request("GET", "/metrics")).body;
  await expect.poll(scrape, PATIENCE).toMatch(/^orzo_stage_passed_total\{node=".+",stage="incoming"\} [1-9]\d*$/m);
  expect((await fetch(`${orzo.url}/metrics`)).status).toBe(401);

  await orzo.stop();
  const objects = join(orzo.dataDir, "objects");
  const block = readdirSync(objects).find((name) => name.startsWith("raw-"));
  truncateSync(join(objects, block), 10);
  const found = await run("verify");
  expect(found.code).toBe(1);
  for (const text of [`${block}: it ends too early. Lost: `, "from 2015-01-01T00:00:00.000Z", ...writer.ids])
    expect(found.stdout).toContain(text);
  expect((await run("verify", "--repair")).code).toBe(0);
  expect(await run("verify")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`${block} has been in quarantine`),
  });
});

test("a backup of a running server restores into a working one", async () => {
  const { writer, run } = await withMeasures();
  const [backup, dataDir] = [scratchFolder(), scratchFolder()];
  expect(await run("backup", backup)).toMatchObject({ code: 0, stdout: expect.stringContaining("is complete") });
  expect(await runOrzo(["restore", backup, "--data-dir", dataDir])).toMatchObject({ code: 0, stderr: "" });
  const restored = await orzoForTest({ dataDir, settings: QUIET });
  await writer.write(restored);
  await writer.audit(restored);
  expect((await run("restore", backup)).stderr).toContain("is in use by another Orzo");
});

test("expiry shows what it would delete, and metricd deletes it once it is set", async () => {
  const { orzo, run } = await withMeasures();
  await orzo.request("POST", "/v1/resource/generic", { id: "gone", started_at: "2015-01-01", ended_at: "2015-02-01" });
  const preview = await run("expire", "--set", "expiry.ended_resources=365d");
  expect(preview.stdout).toMatch(/1 resource, with 0 metrics.*generic gone, ended 2015-02-01.*Nothing was deleted/s);
  expect((await orzo.request("GET", "/v1/resource/generic/gone")).status).toBe(200);

  await orzo.stop();
  const expiring = await orzoForTest({
    dataDir: orzo.dataDir,
    settings: { ...QUIET, "expiry.ended_resources": "365d" },
  });
  await expect
    .poll(async () => (await expiring.request("GET", "/v1/resource/generic/gone")).status, PATIENCE)
    .toBe(404);
});

describe.skipIf(!NEEDS.redis.isMet() || !process.env.ORZO_TEST_POSTGRES_URL)("with Redis", () => {
  test("storage migrates from files to Redis", async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    const { orzo, writer, run } = await withMeasures();
    expect(await run("storage", "migrate", redis.url)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("Not switched yet. Stop "),
    });
    await writer.write(orzo);
    await orzo.stop();
    expect((await run("storage", "migrate", redis.url)).code).toBe(0);
    expect((await run("serve", "--port", "0")).stderr).toContain("The storage belongs to another indexer");
    await writer.audit(await orzoForTest({ dataDir: orzo.dataDir, settings: { ...QUIET, "storage.url": redis.url } }));
  });

  test("a node waits for storage that starts after it", async () => {
    const port = await freePort();
    const settings = { ...QUIET, "storage.url": `redis://:late@127.0.0.1:${port}`, "cluster.start_wait": "1m" };
    let late = Promise.resolve();
    const onLog = (text) => {
      if (text.includes("Redis is not answering")) late = startRedis({ port, requirepass: "late" });
    };
    onTestFinished(async () => (await late).stop());
    const orzo = await orzoForTest({ settings, onLog });
    expect((await orzo.request("GET", "/v1/status")).status).toBe(200);
  });

  test("an API node and a metricd node start together, and share incoming and heartbeats in Redis", async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    const settings = {
      ...QUIET,
      "indexer.url": emptyIndexer("postgresql"),
      "storage.url": `file://${scratchFolder()}`,
      "incoming.url": redis.url,
      "cluster.url": redis.url,
      "metricd.delay": "100ms",
    };
    const start = (roles) => orzoForTest({ settings, args: ["--roles", roles] });
    const [, one, other] = await Promise.all(["metricd", "api", "api"].map(start));
    await one.request("POST", "/v1/archive_policy", LEDGER_POLICY);
    const writer = await Writer.create(other, 1);
    await writer.write(one);
    await writer.audit(other);

    const status = async () => (await other.request("GET", "/v1/status")).body;
    await expect
      .poll(status, PATIENCE)
      .toMatchObject({ storage: { summary: { measures: 0 } }, metricd: { processors: [expect.any(String)] } });
    expect(`${redis.command("keys", "orzo:incoming-[0-9]*")}`).toContain("incoming-");
    await writer.audit(one);
    await expect(
      orzoForTest({ settings: { ...settings, "storage.url": `file://${scratchFolder()}` } }),
    ).rejects.toThrow("This is not the storage");
  });
});
