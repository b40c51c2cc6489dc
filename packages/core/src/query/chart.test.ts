import { expect, test } from "vitest";
import { admin, emptySite } from "../../test/fixtures.ts";
import { callerOf, DAY, HOUR, MINUTE, SECOND } from "../base/index.ts";
import { createMetric, installDefaults } from "../indexer/index.ts";
import { addMeasures } from "../measures/index.ts";
import { chartMethods, defaultChartMethod, readChart, readSparklines } from "./index.ts";

async function setUp() {
  const site = emptySite();
  const core = await site.open();
  await installDefaults(core, { defaultPolicies: true });
  /** `measures` are [age, value]. */
  async function metricWith(policyName, measures) {
    const metric = await createMetric(core, admin, { policyName, unit: "W" });
    const write = {
      metric: { id: metric.id },
      times: measures.map(([age]) => site.now - age),
      values: measures.map(([, value]) => value),
    };
    if (measures.length > 0) await addMeasures(core, admin, [write]);
    return metric;
  }
  const chart = (metric, request, caller = admin) =>
    readChart(core, caller, { metricIds: [metric.id], columns: 100, ...request });
  return { core, now: site.now, metricWith, chart };
}

test("the automatic granularity is the finest that reaches back far enough without too many buckets", async () => {
  const { now, metricWith, chart } = await setUp();
  const metric = await metricWith("high", [[0, 1]]);
  const ranges = [
    { last: HOUR },
    { start: now - 2 * HOUR, stop: now - HOUR },
    { last: DAY },
    { last: 7 * DAY },
    { last: 900 * DAY },
  ];
  const charts = await Promise.all(ranges.map((range) => chart(metric, { range })));
  expect(charts.map(({ series }) => series[0].granularity)).toEqual([SECOND, MINUTE, MINUTE, HOUR, HOUR]);
  expect(charts.map(({ series }) => series[0].expiredBefore)).toEqual([null, null, null, null, now - 365 * DAY]);
});

test("a long range is thinned, and keeps its one peak", async () => {
  const { now, metricWith, chart } = await setUp();
  const metric = await metricWith(
    "medium",
    Array.from({ length: 5000 }, (_, age) => [age * MINUTE, age === 1234 ? 99 : 1]),
  );
  const [series] = (await chart(metric, { range: { last: 7 * DAY }, granularity: MINUTE })).series;
  expect(series).toMatchObject({ thinned: true, summary: { buckets: 5000, max: 99 } });
  expect(series.points.length).toBeLessThan(200);
  expect(series.points).toContainEqual([now - 1234 * MINUTE, 99]);
});

test("a bucket that the range cuts is shown whole, and a count has no unit", async () => {
  const { now, metricWith, chart } = await setUp();
  const metric = await metricWith("medium", [
    [50 * MINUTE, 1],
    [MINUTE, 2],
  ]);
  expect(await chart(metric, { range: { last: 5 * MINUTE }, granularity: HOUR, method: "count" })).toMatchObject({
    span: { start: now - HOUR },
    series: [{ unit: null, points: [[now - HOUR, 2]], thinned: false }],
  });
});

test("every method on offer can be read, and the default is the policy's own", async () => {
  const { metricWith, chart } = await setUp();
  const metric = await metricWith("bool", [
    [2 * SECOND, 0],
    [SECOND, 1],
  ]);
  expect(defaultChartMethod(metric)).toBe("last");
  for (const method of chartMethods(metric.policy)) {
    expect((await chart(metric, { range: { last: MINUTE }, method })).series[0].summary, method).not.toBeNull();
  }
});

test("another's metric and a granularity that the policy lacks are refused", async () => {
  const { metricWith, chart } = await setUp();
  const metric = await metricWith("low", []);
  const range = { last: HOUR };
  await expect(chart(metric, { range }, callerOf("eve", "other", ["member"]))).rejects.toMatchObject({
    kind: "forbidden",
  });
  await expect(chart(metric, { range, granularity: SECOND })).rejects.toThrow("low has no granularity of 1 s");
});

test("each sparkline ends at its own metric's newest measure that is not in the future", async () => {
  const { core, now, metricWith } = await setUp();
  const metrics = [
    await metricWith("medium", [
      [3 * HOUR, 9],
      [2 * MINUTE, 1],
      [MINUTE, 2],
      [-30 * MINUTE, 7],
    ]),
    await metricWith("low", []),
    await metricWith("low", [[10 * DAY, 5]]),
  ];
  expect(await readSparklines(core, admin, metrics)).toEqual([
    {
      newestAt: now - MINUTE,
      lastValue: 2,
      points: [
        [now - 2 * MINUTE, 1],
        [now - MINUTE, 2],
      ],
    },
    null,
    { newestAt: now - 10 * DAY, lastValue: 5, points: [[now - 10 * DAY, 5]] },
  ]);
});
