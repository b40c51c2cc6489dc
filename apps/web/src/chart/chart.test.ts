import { afterEach, describe, expect, test, vi } from "vitest";
import { timeTicks, valueTicks } from "./axes.ts";
import { layOut, timeAt, xOf, yOf } from "./layout.ts";
import { loneMeasures, nearestIndex, readingsAt } from "./series.ts";
import { sparklinePath } from "./sparkline-path.ts";

const at = (iso) => Date.parse(iso) * 1000;
const labels = (ticks) => ticks.map(({ label }) => label).join(" | ");

afterEach(() => vi.unstubAllEnvs());

describe("the value axis", () => {
  test.each([
    ["starts at zero", [12, 37], "W", "0 W | 10 W | 20 W | 30 W | 40 W"],
    ["never closes in on percentages", [99.9, 100], "%", "0% | 50% | 100%"],
    ["is round in binary units", [0, 3.2 * 2 ** 30], "B", "0 GiB | 1 GiB | 2 GiB | 3 GiB | 4 GiB"],
    ["closes in on small changes", [1000.1, 1000.4], null, "1,000.1 | 1,000.2 | 1,000.3 | 1,000.4"],
    ["holds negative values", [-190, 60], null, "-200 | -100 | 0 | 100"],
    ["gives a constant some room", [4, 4], null, "0 | 1 | 2 | 3 | 4"],
    ["has a height when all is zero", [0, 0], null, "0 | 0.5 | 1"],
    ["leaves out a long unit", [0, 3], "furlongs", "0 | 1 | 2 | 3"],
  ])("%s", (_, extent, unit, expected) => expect(labels(valueTicks(extent, unit, 4))).toBe(expected));

  test.each([
    [-Number.MAX_VALUE, Number.MAX_VALUE],
    [0, Number.MIN_VALUE],
    [1, 1 + Number.EPSILON],
    [Infinity, -Infinity],
  ])("stays finite from %d to %d", (low, high) => {
    const ticks = valueTicks([low, high], "B", 4);
    expect(ticks.length).toBeGreaterThan(1);
    expect(ticks.every(({ value }) => Number.isFinite(value))).toBe(true);
  });
});

describe("the time axis", () => {
  test.each([
    ["2026-01-15T10:00:01Z", "2026-01-15T10:01:00Z", "10:00:15 | 10:00:30 | 10:00:45 | 10:01:00"],
    ["2026-01-15T20:10Z", "2026-01-16T04:10Z", "22:00 | Jan 16 | 02:00 | 04:00"],
    ["2026-01-30T12:00Z", "2026-02-02T12:00Z", "Jan 31 | Feb 1 | Feb 2"],
    ["2025-06-10T00:00Z", "2026-06-10T00:00Z", "Jul | Oct | 2026 | Apr"],
  ])("from %s to %s", (start, stop, expected) => {
    expect(labels(timeTicks({ start: at(start), stop: at(stop) }, "utc", 5))).toBe(expected);
  });

  test("keeps to local midnight across a change of the clocks", () => {
    vi.stubEnv("TZ", "Europe/Paris");
    const ticks = timeTicks({ start: at("2026-03-28T12:00Z"), stop: at("2026-03-30T12:00Z") }, "local", 3);
    expect(ticks.map(({ value }) => value)).toEqual([at("2026-03-28T23:00Z"), at("2026-03-29T22:00Z")]);
  });
});

describe("series", () => {
  const points = [
    [0, 5],
    [1, null],
    [10, 0],
    [11, 2],
    [12, null],
    [20, 0],
    [21, null],
    [40, 10],
  ];

  test("a point with a gap on both sides is lone", () => {
    expect(loneMeasures(points)).toEqual([
      [0, 5],
      [20, 0],
      [40, 10],
    ]);
  });

  test("the crosshair snaps to the nearest time", () => {
    expect([-5, 4, 6, 99].map((time) => nearestIndex([0, 10, 20], time))).toEqual([0, 0, 1, 2]);
  });

  test("a series has no reading inside its gap", () => {
    const series = [
      { name: "gappy", points },
      { name: "other", points: [[31, 7]] },
    ];
    expect(readingsAt(series, 30, 2)).toMatchObject([{ name: "other", measure: [31, 7] }]);
  });

  test("times and values map to the plot, and back", () => {
    const layout = layOut(
      { series: [{ name: "a", points }], span: { start: 0, stop: 40 }, unit: null },
      "utc",
      600,
      300,
    );
    expect([xOf(layout, 40), yOf(layout, 0), yOf(layout, 10)]).toEqual([layout.plot.width, layout.plot.height, 0]);
    expect([timeAt(layout, xOf(layout, 10)), timeAt(layout, -50)]).toEqual([10, 0]);
  });

  test("a sparkline lifts its pen over gaps", () => {
    expect(sparklinePath(points, 40, 10)).toBe("M0 5h0M10 10h0L11 8M20 10h0M40 0h0");
    expect(sparklinePath([[7, 3]], 40, 10)).toBe("M40 5h0");
  });
});
