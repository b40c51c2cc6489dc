import fc from "fast-check";
import { expect, test } from "vitest";
import { rolling } from "./rolling.ts";
import { STATISTICS, statisticOf } from "./statistics.ts";

test.for(STATISTICS)("a rolling %s is that of each window", (statistic) => {
  const cell = fc.oneof(fc.integer({ min: -9, max: 9 }), fc.constantFrom(NaN, 0.1, Infinity, 1e6));
  const property = fc.property(fc.array(cell, { minLength: 1, maxLength: 40 }), fc.nat(), (cells, choice) => {
    const values = Float64Array.from(cells);
    const width = 1 + (choice % values.length);
    const digits = (value) => Number(value.toFixed(6)).toPrecision(9);
    const windows = cells.slice(width - 1).map((_, at) => statisticOf(values.subarray(at, at + width), statistic));
    expect(Array.from(rolling(values, width, statistic), digits)).toEqual(windows.map(digits));
  });
  fc.assert(property, { seed: 1 });
});

test("a huge value leaves no trace once it is out of the window", () => {
  expect([...rolling(Float64Array.of(1e30, 1, 2, 3), 2, "sum")]).toEqual([1e30, 3, 5]);
});
