import { readFileSync, renameSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { admin, describeDialects, emptyIndexer } from "../../test/fixtures.ts";
import { at, metricdOn, read, settle, siteWithMetric, storedObjects, write } from "../../test/measures.ts";
import { ALL_TIME, callerOf, DAY, HOUR, MINUTE, SECOND } from "../index.ts";
import { deleteMetric } from "../indexer/index.ts";
import { addMeasures, readMeasures, storeStatus } from "./index.ts";

const refusals = (core, stage) => core.flow.counts().find((counts) => counts.stage === stage).refused;

describe("faults that operators met elsewhere", () => {
  test("a late point counts, whether or not metricd has run", async () => {
    const { site, core, metric, metricd } = await siteWithMetric({ policy: { backWindow: 0 } });
    await write(core, metric, [[at("2026-01-15T10:06"), 4]]);
    await settle(site, metricd, 2 * HOUR);
    await write(core, metric, [[at("2026-01-15T10:04"), 2]]);
    expect(await read(core, metric)).toEqual([
      [at("2026-01-15T10:00"), 2],
      [at("2026-01-15T10:05"), 4],
    ]);
  });

  test("a clock in the future neither erases the past nor blocks the present", async () => {
    const { site, core, metric, metricd } = await siteWithMetric();
    const [old, current, future] = [
      [at("2026-01-01T00:00"), 1],
      [at("2026-01-15T12:00"), 2],
      [at("2027-01-15T12:00"), 3],
    ];
    await write(core, metric, [old]);
    await write(core, metric, [future]);
    for (let round = 0; round < 2; round++) await settle(site, metricd, 2 * HOUR);
    expect(await write(core, metric, [current])).toEqual({ accepted: 1, refused: [] });
    await settle(site, metricd, 2 * HOUR);
    expect(await read(core, metric)).toEqual([old, current, future]);
  });

  const damages = {
    "cut short": (path) => truncateSync(path, statSync(path).size - 3),
    emptied: (path) => truncateSync(path, 0),
    deleted: (path) => rmSync(path),
    "changed in its last chunk": (path) =>
      writeFileSync(
        path,
        readFileSync(path).map((byte, i, all) => (i === all.length - 6 ? ~byte : byte)),
      ),
  };
  describe.each(["incoming", "raw"])("one damaged %s object", (kind) => {
    test.each(Object.keys(damages))("%s", async (how) => {
      const { site, core, metric, newMetric, metricd } = await siteWithMetric({ settings: { cacheBytes: 0 } });
      const metrics = [metric, await newMetric(), await newMetric()];
      const writeAll = (time) =>
        addMeasures(
          core,
          admin,
          metrics.map(({ id }) => ({ metric: { id }, times: [time], values: [1] })),
        );
      const start = site.now;
      await writeAll(start);
      if (kind === "raw") await settle(site, metricd);
      const [name] = storedObjects(site, kind);
      damages[how](join(site.objectsFolder, name));

      // Enough folds for a merge to meet the damaged block.
      for (let round = 1; round <= 5; round++) {
        await writeAll(start + round * 5 * MINUTE);
        await settle(site, metricd, 5 * MINUTE);
      }
      const queries = metrics.map((one) => ({ metric: one, method: "count", granularity: 300 * SECOND }));
      const answers = await readMeasures(core, admin, queries, ALL_TIME);
      const spared = how === "emptied" || how === "deleted" ? [5, [name]] : [6, []];
      expect(answers.map(({ times, damage }) => [times.length, damage.map((one) => one.objectName)])).toEqual([
        spared,
        spared,
        [5, [name]],
      ]);

      const later = await readMeasures(core, admin, queries, { start: start + 5 * MINUTE, stop: Infinity });
      expect(later.flatMap((answer) => answer.damage)).toEqual([]);
      expect(await storeStatus(core, admin)).toMatchObject({
        backlog: { measures: 0 },
        damage: [{ objectName: name }],
      });
      expect(site.logged.filter(({ level }) => level === "error")).toMatchObject([{ object: name }]);
      await metricd.stop();
      expect(storedObjects(site).includes(name)).toBe(how !== "deleted");
    });
  });

  test("storage that has disappeared is an outage, not damage", async () => {
    const { site, core, metric, metricd } = await siteWithMetric({ settings: { cacheBytes: 0 } });
    const point = [site.now, 7];
    await write(core, metric, [point]);
    renameSync(site.objectsFolder, `${site.objectsFolder}.away`);
    await settle(site, metricd);
    await expect(read(core, metric)).rejects.toMatchObject({ kind: "unavailable" });
    await expect(write(core, metric, [[site.now, 8]])).rejects.toMatchObject({ kind: "unavailable" });

    renameSync(`${site.objectsFolder}.away`, site.objectsFolder);
    await settle(site, metricd);
    expect(await read(core, metric)).toEqual([point]);
    expect(await storeStatus(core, admin)).toMatchObject({ backlog: { measures: 0 }, damage: [] });
  });
});

describe("writing", () => {
  test("writes that arrive together share one object, and need no look-up in the indexer", async () => {
    const { site, core, metric } = await siteWithMetric();
    await write(core, metric, [[site.now, 0]]);
    const outsideTransactions = vi.spyOn(core.database, "queries", "get");
    await Promise.all(Array.from({ length: 50 }, (_, n) => write(core, metric, [[site.now + 1 + n, 1]])));
    expect(outsideTransactions).not.toHaveBeenCalled();
    expect(storedObjects(site)).toHaveLength(2);
    expect(await read(core, metric, { method: "count" })).toEqual([[site.now, 51]]);
  });

  test.each([
    [[0, -1], [1, 1], "the time of measure 1 is not between"],
    [[0, 0.5], [1, 1], "the time of measure 1 is not between"],
    [[0, 1], [1, NaN], "the value of measure 1 is not a finite number"],
  ])("a malformed measure refuses its whole write: %j %j", async (times, values, message) => {
    const { site, core, metric, newMetric } = await siteWithMetric();
    const good = { metric: { id: (await newMetric()).id }, times: [1], values: [1] };
    await expect(addMeasures(core, admin, [good, { metric: { id: metric.id }, times, values }])).rejects.toThrow(
      message,
    );
    expect(storedObjects(site)).toEqual([]);
    expect(refusals(core, "incoming")).toMatchObject([
      { reason: "invalid", count: 3, example: expect.stringContaining(metric.id) },
    ]);
  });

  test("another project neither writes nor reads", async () => {
    const { core, metric } = await siteWithMetric();
    const stranger = callerOf("someone", "elsewhere", ["member"]);
    const query = { metric, method: "mean", granularity: 300 * SECOND };
    await expect(
      addMeasures(core, stranger, [{ metric: { id: metric.id }, times: [1], values: [1] }]),
    ).rejects.toMatchObject({ kind: "forbidden" });
    await expect(readMeasures(core, stranger, [query], ALL_TIME)).rejects.toMatchObject({ kind: "forbidden" });
    await expect(storeStatus(core, stranger)).rejects.toMatchObject({ kind: "forbidden" });
  });

  test("a full backlog refuses writers until metricd has folded it", async () => {
    const { site, core, metric, metricd } = await siteWithMetric({ settings: { maxBacklog: 2 } });
    await write(core, metric, [
      [site.now, 1],
      [site.now + 1, 1],
    ]);
    expect((await storeStatus(core, admin, { details: true })).backlog).toMatchObject({
      measures: 2,
      metrics: 1,
      byMetric: { [metric.id]: 2 },
    });
    await expect(write(core, metric, [[site.now + 2, 1]])).rejects.toMatchObject({
      kind: "unavailable",
      retryAfterSeconds: 5,
    });
    await settle(site, metricd, 0);
    expect(await write(core, metric, [[site.now + 2, 1]])).toMatchObject({ accepted: 1 });
  });
});

describeDialects("a commit", (dialect) => {
  test("carries other rows, and is stored with them or not at all", async () => {
    const { site, core, metric } = await siteWithMetric({ dialect });
    const alongside = (tx) => tx.counter.create({ data: { name: "example", last: 1 } });
    await write(core, metric, [[site.now, 1]], { alongside });
    const results = await Promise.allSettled([
      write(core, metric, [[site.now + 1, 10]], { alongside }),
      write(core, metric, [[site.now + 2, 100]]),
    ]);
    expect(results.map(({ status }) => status)).toEqual(["rejected", "fulfilled"]);
    expect(await read(core, metric, { method: "sum" })).toEqual([[site.now, 101]]);
    expect(storedObjects(site)).toHaveLength(2);
  });

  test("is not acknowledged into a metric that another node has just deleted", async () => {
    const { site, core, metric } = await siteWithMetric({ dialect });
    await write(core, metric, [[site.now, 1]]);
    await deleteMetric(await site.open(), admin, { id: metric.id });
    await expect(write(core, metric, [[site.now, 2]])).rejects.toThrow("Unknown metrics");
    expect(storedObjects(site)).toHaveLength(1);
  });

  test("is not acknowledged into a bucket that another node has just rolled up", async () => {
    const { site, core, metric } = await siteWithMetric({
      dialect,
      policy: { definition: [{ granularity: DAY }], rawRetention: DAY },
    });
    const old = at("2026-01-01T00:00");
    await write(core, metric, [
      [old, 1],
      [site.now, 1],
    ]);
    const elsewhere = metricdOn(await site.open());
    for (let round = 0; round < 2; round++) await settle(site, elsewhere, HOUR);

    expect(
      await write(core, metric, [
        [old + 1, 5],
        [site.now, 1],
      ]),
    ).toEqual({
      accepted: 1,
      refused: [{ metricId: metric.id, count: 1, sealedBefore: at("2026-01-14T00:00") }],
    });
    expect(refusals(core, "incoming")).toMatchObject([{ reason: "already rolled up", count: 1 }]);
    expect(await read(core, metric, { method: "sum" })).toEqual([
      [old, 1],
      [at("2026-01-15T00:00"), 2],
    ]);
  });
});

describe("opening", () => {
  test("refuses storage that belongs to another indexer", async () => {
    const { site } = await siteWithMetric();
    site.indexerUrl = emptyIndexer("sqlite");
    await expect(site.open()).rejects.toThrow("The storage belongs to another indexer");
  });

  test("refuses empty storage when the indexer lists measures", async () => {
    const { site, core, metric } = await siteWithMetric();
    await write(core, metric, [[site.now, 1]]);
    rmSync(site.objectsFolder, { recursive: true });
    await expect(site.open()).rejects.toThrow("not the storage that the indexer and its other nodes use");
  });
});
