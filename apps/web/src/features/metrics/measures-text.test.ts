import { expect, test } from "vitest";
import { readMeasuresText } from "./measures-text.ts";

const TEN = Date.UTC(2026, 0, 15, 10) * 1000;
const NOW = TEN + 300e6;
const read = (text) => {
  const { measures, problem } = readMeasuresText(text, NOW, "utc");
  return problem ?? measures.map(({ time, value }) => [time - TEN, value]);
};

test.each([
  "2026-01-15 10:00, 1.5\n2026-01-15 10:05, -2",
  "2026-01-15 10:00   1.5\n\n2026-01-15 10:05 -2\n",
  "\uFEFFUsage\r\ntimestamp,value\r\n2026-01-15T10:00:00Z,1.5\r\n2026-01-15T15:35:00+05:30,-2\r\n",
  '"Time";"Value (m3)"\n"2026/01/15 10:00";"1,5"\n"2026/01/15 10:05";"-2"',
  "1768471200\t1,5\r1768471500.0\t-2e0",
  "5m ago 1.5\nNow -2",
])("reads %j", (text) =>
  expect(read(text)).toEqual([
    [0, 1.5],
    [300e6, -2],
  ]),
);

test("keeps microseconds, and takes a lone value as of now", () => {
  expect(read("2026-01-15T10:00:00.000123456Z 1")).toEqual([[123, 1]]);
  expect(read("42")).toEqual([[300e6, 42]]);
});

test.each([
  ["now 1\n\n2026-02-30 10:00, 1", /^Line 3: “2026-02-30 10:00” is not a time/],
  ["01/02/2026 10:00, 1", /is not a time/],
  ["1969-12-31 10:00, 1", /is not a time/],
  ["1768471200000, 1", /is not a time/],
  ["now; 1,234", /thousands or decimals/],
  ["now, 0x10", /“0x10” is not a number/],
  ["now, 1e999", /is not a number/],
  ["now, NaN\nnow, 1", /^Line 1: “NaN” is not a number/],
  ["2026-01-15 10:00, 300, 1", /found 3 columns/],
  ["1\n2", /^Line 1: .* only one/],
  ["2026-01-15 10:00", /“10:00” is not a number/],
  ["hello", /is not a number/],
])("refuses %j", (text, problem) => expect(read(text)).toMatch(problem));
