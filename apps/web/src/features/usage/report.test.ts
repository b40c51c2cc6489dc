import { expect, test } from "vitest";
import { stack } from "../../chart/stack.ts";
import { formatCoverage, rowsOf, seriesOf, unitFor } from "./report.ts";

const parts = [0, 10].map((start) => ({ start, stop: start + 10 }));
const groupOf = (value) => ({
  key: { id: String(value) },
  resource: { name: "vm" },
  value,
  parts: [{ ...parts[value % 2], value }],
});

test("the groups that a chart has no room for are added up, so that its bars are the totals", () => {
  const groups = [-3, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11].map((value) => groupOf(value + 4));
  const report = { parts, metrics: [{ value: 0, unit: null, groups }] };
  const series = seriesOf(report, rowsOf(report, "utc"), 0);
  expect(new Set(series.map(({ name }) => name)).size).toBe(10);
  expect(series.at(-1)).toMatchObject({ name: "3 more" });
  expect(stack(series, parts).ends.map(([, end]) => end)).toEqual([0, 6 + 8 + 10 + 12 + 14, 0, 61]);
});

test("a group's time is labelled as one, and its other numbers are not", () => {
  const groups = [1767218400e6, null].map((launched_at) => ({ key: { launched_at, size: 40 } }));
  const rows = rowsOf({ timeFields: ["launched_at"], metrics: [{ groups }] }, "utc");
  expect(rows.map(({ label }) => label)).toEqual(["(none), 40", "2025-12-31 22:00 UTC, 40"]);
});

test("losses hang below zero", () => {
  const series = [2, -1, 3].map((value) => ({ points: [[0, value]] }));
  expect(stack(series, parts).blocks.map(([{ low, high }]) => `${low}..${high}`)).toEqual(["0..2", "-1..0", "2..5"]);
});

test.each([
  [3 * 2 ** 40, "B", 2 ** 30, "GiB"],
  [3 * 2 ** 40, "B-hours", 2 ** 30, "GiB-hours"],
  [5e9, "MB-hours", 1, "MB-hours"],
  [5, "vcpu-hours", 1, "vcpu-hours"],
  [5e9, null, 1, ""],
])("%d %s is counted in %d: %s", (value, unit, divisor, shown) => {
  expect(unitFor({ value, unit })).toEqual({ divisor, unit: shown });
});

test("any missing time shows in the coverage", () => {
  expect([0, 1, 1e17].map((missing) => formatCoverage({ covered: 1e17, missing }))).toEqual(["100%", "99.9%", "50%"]);
});
