import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { admin, emptySite } from "../../../test/fixtures.ts";
import { DAY, HOUR, MINUTE } from "../../base/index.ts";
import { createMetric, createResource, installDefaults } from "../../indexer/index.ts";
import { addMeasures } from "../../measures/index.ts";
import { parseExpression } from "../language/index.ts";
import { exploreChart, exploreTable, exploreValues } from "./explore.ts";
import { namesOf } from "./names.ts";
import { unitOf } from "./units.ts";

const options = { searchOf: ({ type, groupBy }) => ({ type, groupBy }) };
const everywhere = { type: "generic" };

async function setUp() {
  const site = emptySite();
  const core = await site.open();
  await installDefaults(core, { defaultPolicies: true });
  /** The values are `step` apart, and the last is of now. */
  async function metricWith(fields, values, step = MINUTE) {
    const { id } = await createMetric(core, admin, { policyName: "medium", ...fields });
    const times = values.map((_, at) => site.now - (values.length - 1 - at) * step);
    await addMeasures(core, admin, [{ metric: { id }, times, values }]);
    return id;
  }
  async function resourceWith(id, projectId, fields, values) {
    const resource = await createResource(core, admin, { originalId: id, type: "generic", projectId });
    return metricWith({ resourceId: resource.id, ...fields }, values);
  }
  const ask = (operation, query, more) => operation(core, admin, { query, range: { last: HOUR }, ...more }, options);
  const chart = async (query, more) => (await ask(exploreChart, query, { columns: 1000, ...more })).chart;
  return { now: site.now, metricWith, resourceWith, ask, chart };
}

const valuesOf = ({ series }) => series.map(({ name, unit, points }) => [name, unit, points.map(([, value]) => value)]);

test("a counter is drawn as its rate through a reset, without the bucket that is not over", async () => {
  const { metricWith, chart } = await setUp();
  const counter = await metricWith({ name: "sent", unit: "B", kind: "cumulative" }, [100, 160, 280, 30, 31]);
  const gauge = await metricWith({ name: "heat", unit: "C", policyName: "low" }, [7]);
  const query = { by: "id", metrics: [counter, gauge, randomUUID()] };
  expect(valuesOf(await chart(query))).toEqual([
    ["sent", "B/s", [1, 2, 0.5]],
    ["heat", "C", [7]],
  ]);
  expect(valuesOf(await chart({ ...query, rates: false }))[0]).toEqual(["sent", "B", [100, 160, 280, 30, 31]]);
});

test("a group's band spans its series, and a sum has none", async () => {
  const { now, resourceWith, chart } = await setUp();
  await resourceWith("a", "web", { name: "my load" }, [1, 2]);
  await resourceWith("b", "web", { name: "my load" }, [5, 10]);
  await resourceWith("c", "db", { name: "my load" }, [3, 3]);
  const query = { by: "name", name: "my load", resources: { ...everywhere, groupBy: ["projectId"] }, band: true };
  const means = await chart({ ...query, combine: "mean" });
  expect(valuesOf(means)).toEqual([
    ["db", null, [3, 3]],
    ["web", null, [3, 6]],
  ]);
  expect(means.series[1].band).toEqual([
    [
      [now - MINUTE, 1, 5],
      [now, 2, 10],
    ],
  ]);
  expect((await chart({ ...query, combine: "sum" })).series[1].band).toBeUndefined();
});

test("a chart shows the highest series, and the values have them all", async () => {
  const { resourceWith, ask, chart } = await setUp();
  for (const [name, value] of Object.entries({ a: 2, b: 1, c: 3 }))
    await resourceWith(name, "web", { name: "load" }, [value]);
  const query = { by: "name", name: "load", resources: everywhere };
  expect(await chart(query, { limit: 2 })).toMatchObject({
    series: [{ name: "a" }, { name: "c" }],
    counts: { withValues: 3 },
  });
  expect((await ask(exploreValues, query)).series.map(({ values }) => values)).toEqual([[2], [1], [3]]);
});

test("a year is thinned to its pixels with its peaks, and the table is not", async () => {
  const { now, metricWith, ask, chart } = await setUp();
  const values = Array.from({ length: 8000 }, (_, hour) => ({ 1234: 99, 4321: -99 })[hour] ?? hour % 7);
  const query = { by: "id", metrics: [await metricWith({}, values, HOUR)], band: true };
  const range = { last: 365 * DAY };
  const [{ points, band, thinned }] = (await chart(query, { range, columns: 200 })).series;
  expect([thinned, points.length <= 402, band.flat().length <= 200]).toEqual([true, true, true]);
  expect(points).toContainEqual([now - (7999 - 1234) * HOUR, 99]);
  expect(points).toContainEqual([now - (7999 - 4321) * HOUR, -99]);
  const table = await ask(exploreTable, query, { range, page: 1000 });
  expect(table).toMatchObject({ page: 159, pages: 160 });
  expect(table.rows.map((row) => row.values[0])).toEqual(values.slice(0, 50).reverse());
});

test("an empty answer says what is missing", async () => {
  const { now, resourceWith, ask, chart } = await setUp();
  const lacks = async (query) => (await ask(exploreChart, query, { columns: 1 })).missing.lacks;
  const query = { by: "name", name: "load", resources: everywhere };
  expect(await lacks({ by: "id", metrics: [randomUUID()] })).toBe("metrics");
  expect(await lacks(query)).toBe("resources");
  await resourceWith("a", "web", { name: "heat" }, [1]);
  expect(await lacks(query)).toBe("names");
  const range = { start: now - 2 * DAY, stop: now - DAY };
  expect(await chart({ ...query, name: "heat" }, { range })).toMatchObject({ series: [], newestAt: now });
});

test.each([
  ["(aggregate sum (persecond (metric a mean)))", "B/s"],
  ["(+ (metric a mean) 1)", "B"],
  ["(+ (metric a mean) (metric b mean))", null],
  ["(/ (metric a mean) 1024)", null],
  ["(aggregate count (metric a mean))", null],
])("the unit of %s is %s", (text, unit) => {
  expect(unitOf(parseExpression(text), (name) => [name === "a" ? "B" : "s"])).toBe(unit);
});

test("series that would have one name get different ones", () => {
  const naming = (resource) => ({ group: "", resource, metric: "cpu", method: "mean" });
  expect(namesOf(["a", "a (2)", "a"].map(naming))).toEqual(["a", "a (2)", "a (3)"]);
});
