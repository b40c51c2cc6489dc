import { expect, test } from "vitest";
import { formatExact, formatQuantity } from "./quantity.ts";

test.each([
  [12.345, "%", "12.3%"],
  [0, "B", "0 B"],
  [1536, "B", "1.5 KiB"],
  [-3 * 2 ** 20, "B/s", "-3 MiB/s"],
  [0.5, "GiB", "512 MiB"],
  [2048, "MB", "2,048 MB"],
  [2.5e9, "ns", "2.5 s"],
  [7200, "s", "2 h"],
  [12_345, "packet", "12,345"],
  [40, "packet/s", "40/s"],
  [12_345_678, null, "12.3M"],
  [0.000123456, null, "0.000123"],
  [1e-9, null, "1e-9"],
  [1.234e300, null, "1.23e+300"],
  [1, "constructor", "1 constructor"],
])("%d %s reads %s", (value, unit, expected) => expect(formatQuantity(value, unit)).toBe(expected));

test("the exact value is given only where rounding or scaling hid it", () => {
  expect([formatExact(12.345, "%"), formatExact(1536, "B"), formatExact(1200, "W")]).toEqual([
    "12.345%",
    "1536 B",
    null,
  ]);
});
