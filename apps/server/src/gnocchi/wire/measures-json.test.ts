import { MAX_TIME, SECOND } from "@orzo/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { floatJson } from "./json.ts";
import { measuresJson } from "./measures-json.ts";
import { formatTimestamp } from "./timestamps.ts";

function plainly(measures) {
  const rows = measures.flatMap(({ granularity, times, values }) => {
    const spelled = typeof granularity === "number" ? floatJson(granularity / SECOND) : `"${granularity}"`;
    return Array.from(times, (time, row) => `["${formatTimestamp(time)}", ${spelled}, ${floatJson(values[row])}]`);
  });
  return `[${rows.join(", ")}]`;
}

const time = fc.oneof(
  fc.integer({ min: 1e9, max: 1e9 + 150_000 }).map((seconds) => seconds * SECOND),
  fc.integer({ min: 1e15, max: 1e15 + 3 * SECOND }),
  fc.integer({ min: 0, max: MAX_TIME }),
);
const decimal = fc
  .tuple(fc.integer({ min: -(2 ** 32), max: 2 ** 32 }), fc.nat(9))
  .map(([n, e]) => Number(`${n}e-${e}`));
const value = fc.oneof(fc.double(), decimal, fc.constantFrom(0, -0, 1e-6, 1e-7, 0.1 + 0.2, 2 ** 31, 1e21));
const granularity = fc.oneof(fc.integer({ min: 1, max: MAX_TIME }), fc.constantFrom(300 * SECOND, "M"));
const series = fc.tuple(granularity, fc.array(fc.tuple(time, value), { maxLength: 30 })).map(([granularity, rows]) => ({
  granularity,
  times: Float64Array.from(rows, (row) => row[0]).sort(),
  values: Float64Array.from(rows, (row) => row[1]),
}));

test("spells measures as the plain functions do", () => {
  fc.assert(
    fc.property(
      fc.array(series, { maxLength: 3 }),
      (measures) => void expect(measuresJson(measures)).toBe(plainly(measures)),
    ),
    { seed: 9, numRuns: 1500 },
  );
});
