import fc from "fast-check";
import { expect, test } from "vitest";
import { chartPoints, summarise } from "./chart-points.ts";

const buckets = (times, values = times) => ({ times: Float64Array.from(times), values: Float64Array.from(values) });

const drawn = (times, granularity) =>
  chartPoints(buckets(times), granularity, { start: 0, stop: 1000 }, 1000)
    .map(([time, value]) => (value === null ? "|" : time))
    .join(" ");

test.each([
  ["a missing bucket is a gap", [0, 10, 20, 40, 50], 10, "0 10 20 | 40 50"],
  ["steady measures are joined however fine the granularity", [0, 60, 121, 180, 300], 1, "0 60 121 180 | 300"],
  ["two points alone are joined only if they are neighbours", [0, 500], 10, "0 | 500"],
  ["neighbours are joined", [0, 10], 10, "0 10"],
  ["nothing draws nothing", [], 10, ""],
])("%s", (_, times, granularity, expected) => expect(drawn(times, granularity)).toBe(expected));

test("thinning invents nothing, keeps both ends and every column's extremes, and is bounded by the columns", () => {
  const row = fc.tuple(fc.constantFrom(1, 1, 1, 1, 2, 50, 900), fc.integer({ min: -99, max: 99 }));
  const property = fc.property(
    fc.array(row, { minLength: 1, maxLength: 2000, size: "max" }),
    fc.integer({ min: 1, max: 80 }),
    (rows, columns) => {
      let stop = 0;
      const all = rows.map(([step, value]) => {
        stop += step;
        return [stop - step, value];
      });
      const input = buckets(
        all.map(([time]) => time),
        all.map(([, value]) => value),
      );
      const points = chartPoints(input, 1, { start: 0, stop }, columns);
      const kept = points.filter(([, value]) => value !== null);
      const extremes = (some) =>
        Array.from({ length: columns }, (_, column) => {
          const values = some
            .filter(([time]) => Math.floor(time / (stop / columns)) === column)
            .map(([, value]) => value);
          return [Math.min(...values), Math.max(...values)];
        });

      const written = new Map(all);
      expect(kept.filter(([time, value]) => written.get(time) !== value)).toEqual([]);
      expect([kept[0], kept.at(-1)]).toEqual([all[0], all.at(-1)]);
      expect(extremes(kept)).toEqual(extremes(all));
      expect(points.length).toBeLessThanOrEqual(5 * columns);
      expect(points.every(([time], index) => index === 0 || time > points[index - 1][0])).toBe(true);
    },
  );
  fc.assert(property, { seed: 2, numRuns: 60 });
});

test("the summary covers every value", () => {
  expect(summarise(Float64Array.of(4, -2, 10, 0))).toEqual({ buckets: 4, min: -2, max: 10, mean: 3, last: 0 });
  expect(summarise(new Float64Array())).toBeNull();
});
