import { describe, expect, onTestFinished, test } from "vitest";
import { NEEDS } from "../../../../scripts/lib/needs.mjs";
import { startRedis } from "../../../../scripts/lib/redis.mjs";
import { admin, describeDialects, emptySite } from "../../test/fixtures.ts";
import { metricdOn, read, settle, siteWithMetric, storedObjects, write } from "../../test/measures.ts";
import { DAY, MINUTE, SECOND } from "../index.ts";
import { allocateSeries } from "../indexer/catalog/changes.ts";
import { addMeasures, storeStatus } from "../measures/index.ts";
import { listNodes, Membership } from "./index.ts";
import { ownerAmong } from "./rendezvous.ts";

const KEYS = Array.from({ length: 900 }, (_, n) => `shard ${n}`);

test("work is spread evenly, and a node that joins takes some from each and moves no other", () => {
  const before = KEYS.map((key) => ownerAmong(["a", "b"], key));
  const after = KEYS.map((key) => ownerAmong(["c", "b", "a"], key));
  for (const node of ["a", "b", "c"]) expect(after.filter((owner) => owner === node).length).toBeGreaterThan(250);
  expect(after.filter((owner, at) => owner !== "c" && owner !== before[at])).toEqual([]);
});

function testMembership(start) {
  test("each piece of work has one owner, as nodes join, fall silent and leave, whatever their clocks say", async () => {
    const { site, options } = await start();
    const join = async (id, roles, clockError = 0) => {
      const core = await site.open({ ...options, clock: () => site.now + clockError });
      return Object.assign(new Membership(core, { id, roles, version: "0" }), { ownCore: core });
    };
    const [a, b, c] = [
      await join("a", ["metricd"]),
      await join("b", ["api", "metricd"], -2 * DAY),
      await join("c", ["api"]),
    ];
    const beat = async (...nodes) => {
      for (let round = 0; round < 4; round++) {
        site.now += 10 * SECOND;
        for (const node of nodes) await node.refresh();
      }
    };
    const shares = (...nodes) => nodes.map((node) => KEYS.filter((key) => node.owns("metricd", key)).length);

    await beat(a, b, c);
    const [ofA, ofB, ofC] = shares(a, b, c);
    expect([ofA + ofB, ofC]).toEqual([900, 0]);
    expect(Math.min(ofA, ofB)).toBeGreaterThan(400);

    await beat(a, c);
    expect(shares(a, c)).toEqual([900, 0]);
    expect(await listNodes(a.ownCore, admin)).toMatchObject([
      { id: "a", alive: true },
      { id: "b", alive: false },
      { id: "c", roles: ["api"] },
    ]);

    await beat(a, b);
    await a.leave();
    site.now += 10 * SECOND;
    await b.refresh();
    expect(shares(b)).toEqual([900]);
  });
}

describeDialects("membership in the indexer", (dialect) => testMembership(() => ({ site: emptySite(dialect) })));

describe.skipIf(!NEEDS.redis.isMet())("membership in Redis", () =>
  testMembership(async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    return { site: emptySite(), options: { rosterUrl: redis.url } };
  }),
);

describeDialects("metricd on several nodes", (dialect) => {
  test("each folds its own shards, a commit goes with the last, and a dead node's shards move", async () => {
    const { site, core, newMetric } = await siteWithMetric({ dialect });
    const metrics = [];
    for (let shard = 0; shard < 6; shard++) {
      metrics.push(await newMetric());
      await core.database.transaction((tx) => allocateSeries(tx, 4096));
    }
    const [a, b] = [metricdOn(core, { nodeId: "a" }), metricdOn(await site.open(), { nodeId: "b" })];
    const run = async (seconds, ...nodes) => {
      for (let passed = 0; passed < seconds; passed += 10) {
        site.now += 10 * SECOND;
        for (const node of nodes) await node.pass();
      }
    };
    const start = site.now;
    const writeAll = (time) =>
      addMeasures(
        core,
        admin,
        metrics.map(({ id }) => ({ metric: { id }, times: [time], values: [1] })),
      );
    const counts = () =>
      Promise.all(metrics.map(async (metric) => (await read(core, metric, { method: "count" }))[0][1]));

    await writeAll(start);
    await run(20, a, b);
    await run(10, a);
    const foldedByA = storedObjects(site, "raw").length;
    expect(await storeStatus(core, admin)).toMatchObject({ backlog: { objects: 1 }, processors: ["a", "b"] });
    expect(await counts()).toEqual([1, 1, 1, 1, 1, 1]);
    await run(10, b, a);
    expect((await listNodes(core, admin)).map((node) => node.leases.length)).toEqual([foldedByA, 6 - foldedByA]);
    expect(await storeStatus(core, admin)).toMatchObject({ backlog: { objects: 0 }, blocks: { count: 6 } });

    await writeAll(start + 1);
    await run(MINUTE / SECOND, a);
    expect(await storeStatus(core, admin)).toMatchObject({ backlog: { objects: 0 }, processors: ["a"] });
    expect(await counts()).toEqual([2, 2, 2, 2, 2, 2]);

    const broken = metricdOn(await site.open(), { nodeId: "b", runJob: () => Promise.reject(new Error("cut off")) });
    await writeAll(start + 2);
    await run(5 * 60, broken, a);
    expect((await storeStatus(core, admin)).backlog.objects).toBe(1);
    await run(2 * 60, broken, a);
    expect((await storeStatus(core, admin)).backlog.objects).toBe(0);
    expect(await counts()).toEqual([3, 3, 3, 3, 3, 3]);
  });

  test("after the indexer has lost its latest commits, what is acknowledged is still seen by all", async () => {
    const { site, core, metric, metricd } = await siteWithMetric({ dialect });
    const idle = await site.open();
    const { head } = (await core.measures.catalog.current()).marks;
    for (let n = 0; n < 3; n++) await write(core, metric, [[site.now + n, 1000]]);
    await read(idle, metric);
    await core.database.queries.storedObject.deleteMany();
    await core.database.queries.catalogState.updateMany({ data: { head } });

    const start = site.now;
    for (let n = 0; n < 4; n++) await write(core, metric, [[start + 10 + n, 1]]);
    expect(await read(idle, metric, { method: "sum" })).toEqual([[start, 4]]);
    await settle(site, metricd);
    expect(await read(await site.open(), metric, { method: "sum" })).toEqual([[start, 4]]);
    expect(site.logged.filter(({ level }) => level === "error")).toMatchObject([{ lost: 3 }]);
    expect(storedObjects(site, "incoming")).toHaveLength(7);
  });

  test("a node that sees other storage is refused, even while both are empty", async () => {
    const site = emptySite(dialect);
    await site.open();
    const elsewhere = `file://${site.objectsFolder}-elsewhere`;
    await expect(site.open({ storageUrl: elsewhere })).rejects.toThrow(
      "not the storage that the indexer and its other nodes use",
    );
    await expect(site.open({ incomingUrl: elsewhere })).rejects.toThrow(
      "not the storage that the indexer and its other nodes use",
    );
  });
});
