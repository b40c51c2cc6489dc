import { copyFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { admin, describeDialects } from "../../../test/fixtures.ts";
import { at, metricdOn, read, settle, siteWithMetric, storedObjects, write } from "../../../test/measures.ts";
import { DAY, HOUR, MINUTE, sumOf } from "../../index.ts";
import { deleteMetric } from "../../indexer/index.ts";
import { ObjectUnreadable } from "../../storage/index.ts";
import { eraseMeasures, importRollups, listErasures, storeStatus } from "../index.ts";
import { runJob } from "../jobs/index.ts";
import { planMerge } from "./merge.ts";

const hourlyAndDaily = {
  definition: [
    { granularity: HOUR, points: 48 },
    { granularity: DAY, points: 30 },
  ],
};
const hourly = (from, hours) => Array.from({ length: hours }, (_, n) => [from + n * HOUR, Math.sqrt(n)]);
const liveBlocks = async (core) => [...(await core.measures.catalog.current()).blocks.values()].flat();

/** A promise, and the function that resolves it. */
function gate() {
  let open = () => {};
  return {
    passed: new Promise((resolve) => {
      open = resolve;
    }),
    open,
  };
}

test("merging keeps runs few, and rewrites a row a logarithmic number of times", () => {
  let runs = [];
  let rewritten = 0;
  let most = 0;
  for (let commit = 1; commit <= 20_000; commit++) {
    runs.push({ kind: "raw", granularity: 0, lastCommit: commit, rowCount: 90 + (commit % 21), size: 200 });
    for (let merge = planMerge(runs); merge; merge = planMerge(runs)) {
      const merged = {
        ...merge.at(-1),
        rowCount: sumOf(merge, (run) => run.rowCount),
        size: sumOf(merge, (run) => run.size),
      };
      runs = runs.toSpliced(runs.indexOf(merge[0]), merge.length, merged);
      rewritten += merged.rowCount;
    }
    most = Math.max(most, runs.length);
  }
  expect(most).toBeLessThan(30);
  expect(rewritten / sumOf(runs, (run) => run.rowCount)).toBeLessThan(Math.log(20_000) / Math.log(4));
});

test("storage stops growing once retention applies, and a series that stopped keeps its last days", async () => {
  const { site, core, metric, newMetric, metricd } = await siteWithMetric({ policy: hourlyAndDaily });
  const stopped = await newMetric();
  await write(core, stopped, hourly(site.now - 30 * HOUR, 30));
  const before = await read(core, stopped);

  const rows = [];
  for (let day = 0; day < 60; day++) {
    await write(core, metric, hourly(site.now, 24));
    await settle(site, metricd, DAY);
    rows.push(sumOf(await liveBlocks(core), (block) => block.rowCount));
  }
  expect(Math.max(...rows)).toBeLessThan(250);
  expect(await read(core, metric, { granularity: DAY })).toHaveLength(30);
  expect(await read(core, metric, { granularity: HOUR })).toHaveLength(48);
  expect(await read(core, stopped)).toEqual(before);
  expect(before).toHaveLength(30);
});

test("a backfill is not sealed while it is still arriving", async () => {
  const { site, core, metric, metricd } = await siteWithMetric({ policy: hourlyAndDaily });
  const start = site.now;
  for (let day = 0; day < 10; day++) {
    expect(await write(core, metric, hourly(start - (day + 1) * DAY, 24))).toEqual({ accepted: 24, refused: [] });
    await settle(site, metricd, 40 * MINUTE);
  }
  await settle(site, metricd, 2 * HOUR);
  expect(await write(core, metric, hourly(start - 5 * DAY, 1))).toMatchObject({ accepted: 0 });
});

test("rolled-up buckets are erased whole or not at all", async () => {
  const { site, core, metric, metricd } = await siteWithMetric({ policy: hourlyAndDaily });
  await write(core, metric, hourly(at("2026-01-05T00:00"), 240));
  for (let round = 0; round < 2; round++) await settle(site, metricd, HOUR);
  const days = () => read(core, metric, { granularity: DAY });
  const before = await days();

  const stop = at("2026-01-08T00:00");
  await expect(eraseMeasures(core, admin, metric, { start: at("2026-01-06T12:00"), stop })).rejects.toThrow(
    "start: this cuts the rolled-up bucket from 2026-01-06T00:00:00.000Z to 2026-01-07T00:00:00.000Z",
  );
  await eraseMeasures(core, admin, metric, { start: at("2026-01-06T00:00"), stop });
  expect(await days()).toEqual(before.toSpliced(1, 2));
  await settle(site, metricd);
  expect(await days()).toEqual(before.toSpliced(1, 2));
  expect(await listErasures(core, admin, metric.id)).toMatchObject([
    { start: at("2026-01-06T00:00"), stop, erasedBy: "admin" },
  ]);
});

test("a late point replaces an imported bucket only while that is open", async () => {
  const { core, metric } = await siteWithMetric({ policy: { definition: [{ granularity: DAY }] } });
  const [closed, open] = [at("2026-01-14T00:00"), at("2026-01-15T00:00")];
  const rows = { times: Float64Array.of(closed, open), columns: { mean: Float64Array.of(50, 60) } };
  await importRollups(core, admin, [{ metric, granularity: DAY, rows, closedBefore: open }]);
  expect(
    await write(core, metric, [
      [closed + 1, 1],
      [open + 1, 2],
    ]),
  ).toMatchObject({ accepted: 1 });
  expect(await read(core, metric)).toEqual([
    [closed, 50],
    [open, 2],
  ]);
});

test("a node whose own clock was a year ahead for some hours has lost nothing, and carries on", async () => {
  const { site, core, metric, metricd } = await siteWithMetric();
  const history = hourly(site.now - 20 * DAY, 480);
  await write(core, metric, history);
  await settle(site, metricd);

  site.clockError = 365 * DAY;
  for (let round = 0; round < 3; round++) {
    await write(core, metric, [[core.clock(), 0]]);
    await settle(site, metricd, HOUR);
  }
  site.clockError = 0;
  expect(await read(core, metric, { stop: site.now })).toEqual(history);
  expect(await write(core, metric, [[site.now, 1]])).toMatchObject({ accepted: 1 });
  for (let round = 0; round < 2; round++) await settle(site, metricd, 2 * MINUTE);
  expect(await storeStatus(core, admin)).toMatchObject({ backlog: { objects: 0 } });
  expect(storedObjects(site)).toHaveLength((await liveBlocks(core)).length);
});

test("an older copy of the indexer does not have the newer objects swept away", async () => {
  const { site, core, metric } = await siteWithMetric();
  const file = site.indexerUrl.slice("sqlite://".length);
  await site.close(core);
  copyFileSync(file, `${file}.old`);
  const later = await site.open();
  for (let n = 0; n < 5; n++) await write(later, metric, [[site.now + n, 1]]);
  await site.close(later);

  site.indexerUrl += ".old";
  const metricd = metricdOn(await site.open());
  for (let day = 0; day < 3; day++) await settle(site, metricd, 2 * DAY);
  expect(storedObjects(site)).toHaveLength(5);
  expect(site.logged).toMatchObject([{ level: "error", message: expect.stringContaining("older than the storage") }]);
});

test("an object on a bad sector does not hold up the backlog", async () => {
  const { site, core, metric, metricd } = await siteWithMetric({ settings: { cacheBytes: 0 } });
  await write(core, metric, [[site.now, 1]]);
  const [bad] = storedObjects(site);
  await write(core, metric, [[site.now + HOUR, 2]]);
  const { store } = core.measures.objects;
  const readRange = store.read.bind(store);
  vi.spyOn(store, "read").mockImplementation((name, ...range) =>
    name === bad ? Promise.reject(new ObjectUnreadable(name, "EIO")) : readRange(name, ...range),
  );
  await settle(site, metricd);
  expect(await storeStatus(core, admin)).toMatchObject({ backlog: { objects: 0 }, damage: [{ objectName: bad }] });
  expect(await read(core, metric)).toHaveLength(1);
});

test("a series too long for one job is rolled up in parts, to the same answers", async () => {
  const policy = { definition: [{ granularity: MINUTE }], rawRetention: DAY, aggregationMethods: ["*"] };
  const { site, core, metric, metricd } = await siteWithMetric({ policy });
  const points = Array.from({ length: 40_000 }, (_, n) => [site.now - 3 * DAY + n * 700_001, n % 17]);
  await write(core, metric, [...points, [site.now, 0]]);
  const before = await read(core, metric, { method: "rate:std" });
  for (let round = 0; round < 2; round++) await settle(site, metricd, HOUR);
  expect(storedObjects(site, "rollup")).toHaveLength(2);
  expect(await read(core, metric, { method: "rate:std" })).toEqual(before);
});

test("a deleted metric is purged, and a clean stop leaves no garbage", async () => {
  const { site, core, metric, newMetric, metricd } = await siteWithMetric();
  const doomed = await newMetric();
  await write(core, metric, hourly(site.now - 100 * HOUR, 100));
  await write(core, doomed, hourly(site.now - 10 * HOUR, 10));
  await settle(site, metricd);
  await deleteMetric(core, admin, { id: doomed.id });
  await settle(site, metricd);
  expect(await liveBlocks(core)).toMatchObject([{ rowCount: 100, lastSeries: metric.series }]);

  await write(core, metric, [[site.now, 1]]);
  await metricd.stop();
  const status = await storeStatus(core, admin);
  const bytes = sumOf(storedObjects(site), (name) => statSync(join(site.objectsFolder, name)).size);
  expect(status).toMatchObject({ backlog: { objects: 0 }, blocks: { count: 2, bytes } });
  expect(await core.database.queries.storedObject.count()).toBe(2);
});

describeDialects("with two nodes", (dialect) => {
  test("a metricd that was paused past its lease changes nothing", async () => {
    const { site, core, metric } = await siteWithMetric({ dialect });
    const point = [site.now, 1];
    await write(core, metric, [point]);
    const [running, resumed] = [gate(), gate()];
    const pauseThenRun = async (job) => {
      running.open();
      await resumed.passed;
      return runJob(job);
    };
    site.now += MINUTE;
    const paused = metricdOn(core, { nodeId: "paused", runJob: pauseThenRun }).pass();
    await running.passed;

    const other = metricdOn(await site.open(), { nodeId: "other" });
    await settle(site, other, 2 * MINUTE);
    resumed.open();
    expect(await paused).toBe(false);
    expect(site.logged.at(-1)).toMatchObject({ message: "Another node has taken the lease shard 0" });
    expect(storedObjects(site, "raw")).toHaveLength(1);
    expect(await read(core, metric)).toEqual([point]);
  });

  test("the sweep deletes orphans, and a write that it overtook is stored again", async () => {
    const { site, core, metric } = await siteWithMetric({ dialect });
    writeFileSync(join(site.objectsFolder, `raw-0-${"0".repeat(32)}`), "left by a crash");
    writeFileSync(join(site.objectsFolder, "notes.txt"), "not Orzo's");
    const sweeper = metricdOn(await site.open());
    const { store } = core.measures.objects;
    const put = store.put.bind(store);
    vi.spyOn(store, "put").mockImplementationOnce(async (name, bytes) => {
      await put(name, bytes);
      await sweeper.pass();
    });

    await write(core, metric, [[site.now, 1]]);
    expect(storedObjects(site)).toEqual([expect.stringMatching(/^incoming-/)]);
    expect(statSync(join(site.objectsFolder, "notes.txt")).isFile()).toBe(true);
    expect(await read(await site.open(), metric)).toEqual([[site.now, 1]]);
  });

  test("a read starts again when metricd deletes an object under it", async () => {
    const { site, core, metric, metricd } = await siteWithMetric({ dialect });
    await write(core, metric, [[site.now, 1]]);
    const reader = await site.open();
    const { store } = reader.measures.objects;
    const readRange = store.read.bind(store);
    vi.spyOn(store, "read").mockImplementationOnce(async (...range) => {
      await metricd.stop();
      return readRange(...range);
    });
    expect(await read(reader, metric)).toEqual([[site.now, 1]]);
    expect((await storeStatus(reader, admin)).damage).toEqual([]);
  });
});
