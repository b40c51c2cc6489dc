import { expect, test } from "vitest";
import { aggregate } from "./aggregate.ts";
import { bucketsOf } from "./buckets.ts";
import { AGGREGATION_METHODS } from "./methods.ts";
import { rollUp } from "./rollup.ts";

// Buckets of 10: [3, 1, 8, 4], [6], and after a gap [2, 9].
const times = Float64Array.of(0, 2, 5, 9, 10, 31, 39);
const values = Float64Array.of(3, 1, 8, 4, 6, 2, 9);
const buckets = bucketsOf(times, 10);

test.each([
  ["mean", [4, 6, 5.5]],
  ["sum", [16, 6, 11]],
  ["min", [1, 6, 2]],
  ["max", [8, 6, 9]],
  ["count", [4, 1, 2]],
  ["first", [3, 6, 2]],
  ["last", [4, 6, 9]],
  ["median", [3.5, 6, 5.5]],
  ["std", [Math.sqrt(26 / 3), NaN, Math.sqrt(24.5)]],
  ["25pct", [2.5, 6, 3.75]],
  ["75pct", [5, 6, 7.25]],
  ["rate:mean", [1 / 3, 2, 1.5]],
  ["rate:count", [3, 1, 2]],
  ["rate:min", [-4, 2, -4]],
  ["rate:first", [-2, 2, -4]],
  ["rate:50pct", [-2, 2, 1.5]],
  ["increase", [12, 2, 9]],
])("%s", (method, expected) => {
  expect([...buckets.starts]).toEqual([0, 10, 30]);
  expect([...aggregate(values, buckets, method)]).toEqual(expected);
});

test("every method has a value for a bucket of several points, and a lone point has no rate", () => {
  expect(AGGREGATION_METHODS).toHaveLength(216);
  for (const method of AGGREGATION_METHODS) expect(aggregate(values, buckets, method)[0]).not.toBeNaN();
  expect([...aggregate(Float64Array.of(5), bucketsOf(Float64Array.of(0), 10), "rate:count")]).toEqual([NaN]);
});

test("a roll-up keeps the policy's methods and what usage needs", () => {
  const seconds = { times: times.map((time) => time * 1e6), columns: { value: values } };
  const { times: starts, columns } = rollUp(seconds, 10e6, 10e6, ["mean", "rate:max"]);
  expect([...starts]).toEqual([10e6, 30e6]);
  expect(Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, [...column]]))).toEqual({
    count: [1, 2],
    sum: [6, 11],
    min: [6, 2],
    max: [6, 9],
    first: [6, 2],
    first_at: [0, 1e6],
    last: [6, 9],
    last_at: [0, 9e6],
    increase: [2, 9],
    integral: [0, 16],
    max_gap: [0, 8e6],
    "rate:max": [2, 7],
  });
});
