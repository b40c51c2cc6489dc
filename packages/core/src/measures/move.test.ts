import { expect, test, vi } from "vitest";
import { admin, describeDialects } from "../../test/fixtures.ts";
import { at, read, seededRandom, settle, siteWithMetric, write } from "../../test/measures.ts";
import { ModelMetric } from "../../test/model.ts";
import { callerOf, DAY, HOUR, MINUTE } from "../index.ts";
import { createPolicy, getMetric } from "../indexer/index.ts";
import { moveMetric } from "./index.ts";

const METHODS = ["mean", "std", "min", "max", "sum", "count", "first", "last", "increase", "median", "rate:mean"];
const aggregationMethods = METHODS.filter((method) => method !== "increase");

/** Twenty days of points, all but the last four of them rolled up by the hour. */
async function rolledUpMetric(dialect) {
  const policy = { definition: [{ granularity: HOUR }], rawRetention: 4 * DAY, aggregationMethods };
  const made = await siteWithMetric({ dialect, policy });
  const { site, core, metric, metricd } = made;
  const random = seededRandom(1);
  const points = Array.from({ length: 900 }, () => [site.now - random.below(20 * 24 * 60) * MINUTE, random.below(100)]);
  const model = new ModelMetric();
  for (const [time, value] of points) model.write(time, 0, value);
  await write(core, metric, points);
  for (let round = 0; round < 2; round++) await settle(site, metricd, HOUR);
  return { ...made, model };
}

describeDialects("moving a metric to another policy", (dialect) => {
  test("carries over all that can be worked out, and says what can't", async () => {
    const { site, core, metric, metricd, model } = await rolledUpMetric(dialect);
    const granularities = [10 * MINUTE, HOUR, 7 * HOUR, 2 * DAY];
    const definition = granularities.map((granularity) => ({ granularity }));
    await createPolicy(core, admin, { name: "other", definition, rawRetention: DAY, aggregationMethods });

    const gaps = await moveMetric(core, admin, { id: metric.id }, "other");
    expect(gaps.map(({ granularity, methods }) => [granularity, methods.toSorted()])).toEqual([
      [10 * MINUTE, aggregationMethods.toSorted()],
      [7 * HOUR, ["median", "rate:mean"]],
      [2 * DAY, ["median", "rate:mean"]],
    ]);
    expect(gaps[0].before).toBe(at("2026-01-11T00:00"));

    const moved = await getMetric(core, admin, { id: metric.id });
    await write(core, metric, [[site.now, 5]]);
    model.write(site.now, 0, 5);
    // Before metricd has folded the copy, then after it has purged the old series and rolled up the new.
    for (let round = 0; round < 3; round++) {
      for (const granularity of granularities) {
        for (const method of METHODS) {
          const gap = gaps.find(
            (one) => one.granularity === granularity && (one.methods.includes(method) || granularity < HOUR),
          );
          const wanted = model.buckets(method, granularity).filter(([time]) => time >= (gap?.before ?? 0));
          expect(await read(core, moved, { method, granularity }), `${method} at ${granularity}`).toEqual(
            wanted.map(([time, value]) => [time, expect.closeTo(value, 9)]),
          );
        }
      }
      await settle(site, metricd, HOUR);
    }
    const blocks = [...(await core.measures.catalog.current()).blocks.values()].flat();
    expect(new Set(blocks.map((block) => block.firstSeries))).toEqual(new Set([moved.series]));
  });

  test("loses no write that another node makes meanwhile", async () => {
    const { site, core, metric } = await siteWithMetric({ dialect });
    await createPolicy(core, admin, { name: "other", definition: [{ granularity: HOUR }] });
    const other = await site.open();
    await write(other, metric, [[site.now, 1]]);
    const { store } = core.measures.objects;
    const put = store.put.bind(store);
    vi.spyOn(store, "put").mockImplementationOnce(async (name, bytes) => {
      await write(other, metric, [[site.now + 1, 10]]);
      await put(name, bytes);
    });

    expect(await moveMetric(core, admin, { id: metric.id }, "other")).toEqual([]);
    await write(other, metric, [[site.now + 2, 100]]);
    expect(await read(other, await getMetric(other, admin, { id: metric.id }), { method: "sum" })).toEqual([
      [site.now, 111],
    ]);
  });
});

test("a move is refused, and changes nothing, when it could not be right or is not the caller's to make", async () => {
  const { core, metric } = await rolledUpMetric("sqlite");
  await createPolicy(core, admin, { name: "yearly", definition: [{ granularity: 365 * DAY }] });
  const ref = { id: metric.id };
  await expect(moveMetric(core, admin, ref, "yearly")).rejects.toThrow("inside its back window");
  await expect(moveMetric(core, admin, ref, "none")).rejects.toThrow("Archive policy none does not exist");
  await expect(moveMetric(core, callerOf("someone", "elsewhere", ["member"]), ref, "yearly")).rejects.toMatchObject({
    kind: "forbidden",
  });
  expect(await getMetric(core, admin, ref)).toMatchObject({ series: metric.series, policy: { name: "test" } });
});

test("a metric with no measures moves too", async () => {
  const { core, metric } = await siteWithMetric();
  await createPolicy(core, admin, { name: "other", definition: [{ granularity: HOUR }] });
  expect(await moveMetric(core, admin, { id: metric.id }, "other")).toEqual([]);
  expect((await getMetric(core, admin, { id: metric.id })).policy.name).toBe("other");
});
