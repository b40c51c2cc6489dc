import { appendFileSync, readdirSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { admin, describeDialects, dialects, emptySite, scratchFolder } from "../../test/fixtures.ts";
import { metricdOn, read, settle, siteWithMetric, storedObjects, write } from "../../test/measures.ts";
import { ALL_TIME, DAY, HOUR, SECOND } from "../index.ts";
import * as indexer from "../indexer/index.ts";
import { addMeasures, readMeasures, storeStatus } from "../measures/index.ts";
import {
  backUp,
  expire,
  forgetDamage,
  isClean,
  migrateStorage,
  previewExpiry,
  repair,
  restore,
  verify,
} from "./index.ts";

const onProgress = () => {};
const check = (core, options) => verify(core, admin, { onProgress, ...options });
const urlOf = (folder) => `file://${folder}`;

/** Two metrics with a point each in a block, and another in a commit. */
async function smallSite(dialect) {
  const made = await siteWithMetric({ dialect, settings: { cacheBytes: 0 } });
  const { site, core, metricd } = made;
  const metrics = [made.metric, await made.newMetric()];
  const times = [site.now - HOUR, site.now];
  const writeAll = (time) =>
    addMeasures(
      core,
      admin,
      metrics.map(({ id }, n) => ({ metric: { id }, times: [time], values: [n + 0.1] })),
    );
  await writeAll(times[0]);
  await settle(site, metricd);
  await settle(site, metricd, 2 * 60 * SECOND);
  await writeAll(times[1]);
  const readAll = (node) => Promise.all(metrics.map((metric) => read(node, metric)));
  return { ...made, metrics, times, readAll, pathOf: (kind) => join(site.objectsFolder, storedObjects(site, kind)[0]) };
}

describe("verify", () => {
  test("finds a sound store clean, and reads nothing that an earlier run found sound", async () => {
    const { site, core } = await smallSite();
    const verdict = await check(core);
    expect([isClean(verdict), verdict.sound.toSorted()]).toEqual([true, storedObjects(site).toSorted()]);
    const onSound = vi.fn();
    await check(core, { skip: new Set(storedObjects(site, "raw")), onSound });
    expect(onSound.mock.calls).toEqual([storedObjects(site, "incoming")]);
  });

  test("says what was lost; repairing saves the rest, and forgetting ends the warnings", async () => {
    const { site, core, metrics, times, metricd, readAll, pathOf } = await smallSite();
    const [block, commit] = [storedObjects(site, "raw")[0], storedObjects(site, "incoming")[0]];
    truncateSync(pathOf("raw"), statSync(pathOf("raw")).size - 1);
    rmSync(pathOf("incoming"));
    const orphan = `raw-0-${"0".repeat(32)}`;
    writeFileSync(join(site.objectsFolder, orphan), "x");

    const verdict = await check(core);
    expect(verdict).toMatchObject({
      orphans: [orphan],
      losses: [
        {
          objectName: block,
          reason: "it ends too early",
          rows: 1,
          firstTime: times[0],
          metrics: [{ id: metrics[1].id }],
        },
        {
          objectName: commit,
          reason: "it is missing from the storage",
          rows: 2,
          metrics: metrics.map(({ id }) => ({ id })),
        },
      ],
    });
    expect((await storeStatus(core, admin)).blocks.count).toBe(1);

    await repair(core, admin, verdict);
    const after = await check(core);
    expect([isClean(after), after.quarantined.length]).toEqual([true, 2]);
    expect(await readAll(core)).toEqual([[[times[0], 0.1]], []]);

    const other = await site.open();
    const warnings = async () =>
      (
        await readMeasures(other, admin, [{ metric: metrics[1], method: "mean", granularity: 300 * SECOND }], ALL_TIME)
      )[0].damage;
    expect(await warnings()).toHaveLength(2);
    await forgetDamage(core, admin);
    await metricd.stop();
    expect(await warnings()).toEqual([]);
    expect(storedObjects(site)).toHaveLength(1);
  });

  test("repairing puts back a lost marker, but not into storage that has none of the blocks", async () => {
    const { site, core } = await smallSite();
    rmSync(join(site.objectsFolder, `store-${core.measures.catalog.storeId}`));
    await expect(site.open()).rejects.toThrow("run orzo verify");
    await repair(core, admin, await check(core));
    await site.open();

    const unmounted = await site.open({ storageUrl: urlOf(scratchFolder()), unchecked: true });
    await expect(repair(unmounted, admin, await check(unmounted))).rejects.toThrow("has none of its 1 objects either");
    const noIncoming = await site.open({ incomingUrl: urlOf(scratchFolder()), unchecked: true });
    await expect(repair(noIncoming, admin, await check(noIncoming))).rejects.toThrow("add --adopt");
    expect((await storeStatus(core, admin)).damage).toEqual([]);
  });
});

const restoreTo = (site, folder) =>
  restore(folder, { indexerUrl: site.indexerUrl, storageUrl: urlOf(site.objectsFolder), log: {} }, onProgress);

describeDialects("a backup", (dialect) => {
  test("is of one moment although metricd and writers go on, and restores into every dialect", async () => {
    const { site, core, metrics, metricd, readAll } = await smallSite(dialect);
    const doomed = await indexer.createMetric(core, admin, { policyName: "test" });
    await indexer.deleteMetric(core, admin, { id: doomed.id });
    await indexer.installDefaults(core, { defaultPolicies: true });
    const resource = await indexer.createResource(core, admin, {
      type: "generic",
      originalId: "caf\u00e9 '\"\n",
      projectId: "p",
    });
    const before = await readAll(core);

    const backer = await site.open();
    const { storage } = backer.measures;
    const readRange = storage.read.bind(storage);
    const meanwhile = vi.fn(async () => {
      await write(core, metrics[0], [[site.now + HOUR, 9]]);
      await metricd.stop();
    });
    vi.spyOn(storage, "read").mockImplementation(async (...range) => {
      await (meanwhile.mock.results[0]?.value ?? meanwhile());
      return readRange(...range);
    });
    const folder = scratchFolder();
    expect(await backUp(backer, admin, folder, onProgress)).toMatchObject({ copied: 2, damaged: [] });

    for (const target of dialects) {
      const fresh = emptySite(target);
      await restoreTo(fresh, folder);
      const restored = await fresh.open();
      expect(await readAll(restored)).toEqual(before);
      expect(await indexer.getResource(restored, admin, { id: resource.id })).toEqual(resource);
      expect(await indexer.updateResource(restored, admin, { id: resource.id }, { projectId: "q" })).toMatchObject({
        revision: 2,
      });
      expect((await indexer.createMetric(restored, admin, { policyName: "test" })).series).toBeGreaterThan(
        doomed.series,
      );
      expect(isClean(await check(restored))).toBe(true);
      await expect(restoreTo(fresh, folder)).rejects.toThrow("The indexer has been used");
    }
  });
});

test("a second backup copies only what is new and drops what is not needed; a damaged one is refused", async () => {
  const { site, core, metricd } = await smallSite();
  const folder = scratchFolder();
  await backUp(core, admin, folder, onProgress);
  await settle(site, metricd);
  expect(await backUp(core, admin, folder, onProgress)).toMatchObject({ copied: 1, skipped: 1 });
  expect(storedObjects({ objectsFolder: join(folder, "objects") }).toSorted()).toEqual(
    storedObjects(site, "raw").toSorted(),
  );

  const [tables, ...rest] = readdirSync(folder).sort();
  expect(rest).toEqual(["manifest.json", "objects"]);
  appendFileSync(join(folder, tables, "metric.jsonl"), "\n");
  await expect(restoreTo(emptySite(), folder)).rejects.toThrow("the table metric fails its checksum");
  await expect(backUp((await smallSite()).core, admin, folder, onProgress)).rejects.toThrow(
    "the backup of another storage",
  );
  await expect(backUp(core, admin, join(site.objectsFolder, ".."), onProgress)).rejects.toThrow(
    "give a folder that is empty",
  );
});

test("damage keeps the earlier backup as it is, and stops a migration", async () => {
  const { site, core, metricd, readAll, pathOf } = await smallSite();
  const [folder, before] = [scratchFolder(), await readAll(core)];
  await backUp(core, admin, folder, onProgress);
  const [older] = storedObjects(site, "raw");
  await settle(site, metricd);
  const newer = storedObjects(site, "raw").find((name) => name !== older);
  truncateSync(pathOf(newer), 50);
  for (let run = 0; run < 2; run++)
    expect(await backUp(core, admin, folder, onProgress)).toMatchObject({ damaged: [newer] });
  site.now += HOUR;
  expect(await migrateStorage(core, admin, { storageUrl: urlOf(scratchFolder()) }, onProgress)).toMatchObject({
    switched: false,
    running: [],
  });

  const fresh = emptySite();
  await restoreTo(fresh, folder);
  expect(await readAll(await fresh.open())).toEqual(before);
});

test("a restored site shares no storage with the original, unless it is told to take it over", async () => {
  const { site, core, readAll } = await smallSite();
  const [folder, before] = [scratchFolder(), await readAll(core)];
  await backUp(core, admin, folder, onProgress);
  const drill = Object.assign(emptySite(), { objectsFolder: site.objectsFolder });
  await expect(restoreTo(drill, folder)).rejects.toThrow("belongs to the site that was backed up");
  await site.open();

  const target = { indexerUrl: drill.indexerUrl, storageUrl: urlOf(site.objectsFolder), takeOver: true };
  expect(await restore(folder, target, onProgress)).toMatchObject({ copied: 0, skipped: 2 });
  expect(await readAll(await drill.open())).toEqual(before);
  await expect(site.open()).rejects.toThrow("belongs to another indexer");
});

test("storage is copied while nodes run and switched once they have stopped, after which the old one is refused", async () => {
  const { site, core, metrics, readAll } = await smallSite();
  const to = { storageUrl: urlOf(scratchFolder()), incomingUrl: urlOf(scratchFolder()) };
  await metricdOn(core, { nodeId: "busy" }).pass();
  expect(await migrateStorage(core, admin, to, onProgress)).toMatchObject({
    copied: 2,
    switched: false,
    running: ["busy", "test"],
  });
  await expect(site.open(to)).rejects.toThrow("not the storage");

  await write(core, metrics[0], [[site.now + HOUR, 9]]);
  const before = await readAll(core);
  site.now += HOUR;
  expect(await migrateStorage(await site.open(), admin, to, onProgress)).toMatchObject({
    copied: 1,
    skipped: 2,
    switched: true,
  });
  expect(await readAll(await site.open(to))).toEqual(before);
  expect(storedObjects({ objectsFolder: to.incomingUrl.slice(7) })).toEqual([
    expect.stringMatching(/^incoming/),
    expect.stringMatching(/^incoming/),
  ]);
  await expect(write(core, metrics[0], [[site.now, 1]])).rejects.toThrow("The storage has been migrated");
  await expect(site.open()).rejects.toThrow("belongs to another indexer");
});

describeDialects("expiry", (dialect) => {
  test("deletes what its preview shows, and late events still find their place", async () => {
    const site = emptySite(dialect);
    const core = await site.open();
    await indexer.installDefaults(core, { defaultPolicies: true });
    const daysAgo = (days) => site.now - days * DAY;
    const assert = (originalId, days, state) =>
      indexer.assertResource(core, admin, { type: "generic", originalId, at: daysAgo(days), ...state });
    const { id: old } = await assert("old", 100, { projectId: "a" });
    await assert("old", 50, { endedAt: daysAgo(50) });
    await indexer.ensureMetrics(core, admin, [{ resourceId: old, name: "cpu" }]);
    await assert("recent", 100, { endedAt: daysAgo(5) });
    const { id } = await assert("living", 100, { projectId: "a", userId: "u" });
    for (const [days, projectId] of [
      [90, "b"],
      [80, "c"],
      [10, "d"],
    ])
      await assert("living", days, { projectId });

    const rules = { endedResources: 30 * DAY, revisions: 30 * DAY };
    expect(await previewExpiry(core, admin, rules)).toMatchObject({
      resources: 1,
      metrics: 1,
      revisions: 2,
      examples: [{ originalId: "old" }],
    });
    expect(await expire(core, admin, {})).toEqual({ resources: 0, revisions: 0 });
    expect(await expire(core, admin, rules)).toEqual({ resources: 1, revisions: 2 });
    expect((await indexer.listResources(core, admin)).map((one) => one.originalId).sort()).toEqual([
      "living",
      "recent",
    ]);
    expect(await indexer.listMetrics(core, admin)).toEqual([]);

    await assert("living", 85, { projectId: "late" });
    expect((await indexer.resourceHistory(core, admin, { id })).slice(-2)).toMatchObject([
      { projectId: "c", userId: "u", startedAt: daysAgo(100) },
      { projectId: "d", userId: "u" },
    ]);
  });
});
