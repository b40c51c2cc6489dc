// Gnocchi's part is played by the store's plain model here; e2e/import has the real one.
import { describe, expect, test } from "vitest";
import { admin } from "../../test/fixtures.ts";
import { at, read, seededRandom, settle, siteWithMetric, write } from "../../test/measures.ts";
import { ModelMetric } from "../../test/model.ts";
import { DAY, HOUR, MINUTE } from "../base/index.ts";
import { importRollups } from "../measures/index.ts";
import { readSparklines } from "../query/chart-sparklines.ts";
import { planSeam } from "./seam.ts";
import { itemsOf } from "./source/aggregates.ts";
import { loadStored, resumePoints } from "./stored.ts";

const START = at("2026-01-03T21:00");
const JOINABLE = ["mean", "sum", "min", "max", "count", "std", "first", "last", "rate:mean", "rate:sum", "rate:std"];
const definition = [10 * MINUTE, HOUR, DAY].map((granularity) => ({ granularity }));

/** Points are named by their minute after START. */
async function twoSides(aggregationMethods, { every = 3, seed = 1, valueAt } = {}) {
  const { site, core, metric, metricd } = await siteWithMetric({
    policy: { definition, aggregationMethods, rawRetention: 2 * DAY },
  });
  const random = seededRandom(seed);
  const values = Array.from({ length: 5000 }, (_, minute) => valueAt?.(minute) ?? random.below(1000) / 8);
  const [gnocchi, truth] = [new ModelMetric(), new ModelMetric()];

  async function send(from, to, ...sides) {
    const minutes = Array.from({ length: to - from }, (_, n) => from + n).filter((minute) => minute % every === 0);
    const points = minutes.map((minute) => [START + minute * MINUTE, values[minute]]);
    for (const [time, value] of points) {
      truth.write(time, 0, value);
      if (sides.includes("gnocchi")) gnocchi.write(time, 0, value);
    }
    if (sides.includes("orzo")) expect((await write(core, metric, points)).refused).toEqual([]);
  }

  function tableOf(granularity, start) {
    const byMethod = aggregationMethods.map((method) => [method, new Map(gnocchi.buckets(method, granularity))]);
    const times = Float64Array.from(gnocchi.buckets("count", granularity), ([time]) => time).filter(
      (time) => time + granularity > start,
    );
    const columns = byMethod.map(([method, buckets]) => [method, times.map((time) => buckets.get(time) ?? NaN)]);
    return { times, columns: Object.fromEntries(columns) };
  }

  /** Returns how many rows it stored. */
  async function copy(options) {
    const { policy } = metric;
    const start = (await resumePoints(core, [metric]))[0] ?? 0;
    const [stored] = await loadStored(core, [metric], start);
    const theirs = itemsOf(policy).map(({ granularity }) => tableOf(granularity, start));
    const { rows, ...seam } = planSeam({ ...stored, policy, theirs, start }, { now: site.now, ...options });
    await importRollups(
      core,
      admin,
      itemsOf(policy).map(({ granularity }, level) => ({ metric, granularity, rows: rows[level], ...seam })),
    );
    return rows.reduce((count, { times }) => count + times.length, 0);
  }

  async function expectEachOnce(methods = aggregationMethods) {
    for (const { granularity } of definition) {
      for (const method of methods) {
        const [ours, all] = [await read(core, metric, { method, granularity }), truth.buckets(method, granularity)];
        const wrong = all.filter(
          ([time, value], row) => ours[row]?.[0] !== time || Math.abs(ours[row][1] - value) > 1e-6,
        );
        expect([wrong, ours.length], `${method} at ${granularity}`).toEqual([[], all.length]);
      }
    }
  }

  /** A point days later makes metricd roll up all before it. */
  async function rollUp() {
    await send(4998, 5000, "orzo");
    await write(core, metric, [[site.now, 1]]);
    truth.write(site.now, 0, 1);
    await settle(site, metricd);
    await settle(site, metricd, 2 * HOUR);
    expect((await core.measures.catalog.current()).stateOf(metric.series).rolledBefore).toBeGreaterThan(START + DAY);
  }
  return { core, metric, send, copy, expectEachOnce, rollUp, settle: () => settle(site, metricd, 2 * HOUR) };
}

describe.each([
  ["inside a bucket of every granularity", 1625],
  ["at midnight", 1620],
  ["in the metric's first day", 95],
])("with the switch %s", (_, minute) => {
  test("each measure counts once, though Gnocchi took more after the first run", async () => {
    const { send, copy, expectEachOnce, rollUp, settle } = await twoSides(JOINABLE);
    await send(0, minute - 44, "gnocchi");
    await copy();
    await settle();
    await send(minute - 44, minute, "gnocchi");
    await send(minute, minute + 200, "orzo");
    expect(await copy()).toBeGreaterThan(0);
    await expectEachOnce();
    await rollUp();
    await expectEachOnce();
    expect(await copy()).toBe(0);
  });

  test("each counts once if Orzo had its own before the first run", async () => {
    const { send, copy, expectEachOnce } = await twoSides(JOINABLE);
    await send(0, minute, "gnocchi");
    await send(minute, minute + 200, "orzo");
    await copy();
    await expectEachOnce();
  });

  test("each counts once if both sides go on to receive the same", async () => {
    const { send, copy, expectEachOnce, rollUp } = await twoSides(JOINABLE);
    await send(0, minute - 44, "gnocchi");
    await copy();
    await send(minute - 44, minute, "gnocchi");
    await copy();
    await send(minute, minute + 4, "gnocchi", "orzo");
    await expectEachOnce();
    await copy();
    await expectEachOnce();
    await send(minute + 4, minute + 100, "gnocchi", "orzo");
    // Gnocchi is ahead for a moment.
    await send(minute + 100, minute + 120, "gnocchi");
    await copy();
    await send(minute + 100, minute + 200, "orzo");
    await expectEachOnce();
    await rollUp();
    await expectEachOnce();
    expect(await copy()).toBe(0);
  });
});

test("mirroring that is too short to be noticed doubles nothing if it is declared", async () => {
  const { core, metric, send, copy } = await twoSides(["count"], { every: 1 });
  await send(0, 25, "gnocchi");
  await send(25, 28, "gnocchi", "orzo");
  await copy({ mirrored: true });
  // The five measures that only Gnocchi has in the shared bucket can't be told from the three that both have.
  expect(await read(core, metric, { method: "count", granularity: HOUR })).toEqual([[START, 23]]);
});

test("the day of the switch is whole after an earlier trial", async () => {
  const { send, copy, expectEachOnce } = await twoSides(["mean", "count", "sum"]);
  await send(0, 60, "gnocchi");
  await send(60, 180, "gnocchi", "orzo");
  await send(180, 900, "gnocchi");
  await copy();
  await send(900, 1000, "orzo");
  await copy();
  await expectEachOnce();
});

test("nothing is doubled where each side polls for itself", async () => {
  const { core, metric, send, copy } = await twoSides(["mean", "count"], { every: 10 });
  await send(0, 120, "gnocchi");
  await write(
    core,
    metric,
    [65, 75, 85, 95, 105, 115].map((minute) => [START + minute * MINUTE, -1]),
  );
  await copy();
  expect(await read(core, metric, { method: "count", granularity: DAY })).toEqual([[at("2026-01-03T00:00"), 12]]);
});

test("Ceilometer's policies, which keep only the mean and its rate, lose no bucket at the switch", async () => {
  const { core, metric, send, copy, expectEachOnce } = await twoSides(["mean", "rate:mean"], { every: 10 });
  await send(0, 1645, "gnocchi");
  await copy();
  const [sparkline] = await readSparklines(core, admin, [metric]);
  expect([sparkline.newestAt, sparkline.lastValue]).toEqual((await read(core, metric)).at(-1));
  await send(1645, 1800, "orzo");
  await expectEachOnce();
});

test("the first rate is left out, and not guessed, where the last measure is not known", async () => {
  const { core, metric, send, copy } = await twoSides(["mean", "rate:mean"]);
  await send(0, 60, "gnocchi");
  await copy();
  await send(60, 61, "orzo");
  expect(await read(core, metric, { method: "rate:mean", start: START + HOUR })).toEqual([]);
});

test("a median of measures from both sides is that of the side with more", async () => {
  const { core, metric, send, copy } = await twoSides(["median", "count"]);
  const hourly = () => read(core, metric, { method: "median", granularity: HOUR });
  await send(0, 45, "gnocchi");
  await copy();
  const before = await hourly();
  await send(45, 60, "orzo");
  expect(await hourly()).toEqual(before);
});

test("an open bucket that took more measures weighs more, though its mean is the same", async () => {
  const valueAt = (minute) => (minute < 1400 ? 2 : 8);
  const { send, copy, expectEachOnce } = await twoSides(["mean"], { every: 10, valueAt });
  await send(0, 400, "gnocchi");
  await copy();
  await send(400, 1400, "gnocchi");
  await copy();
  await send(1400, 1600, "orzo");
  await expectEachOnce();
  expect(await copy()).toBe(0);
});
