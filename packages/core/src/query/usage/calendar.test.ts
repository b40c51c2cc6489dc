import { expect, test } from "vitest";
import { at } from "../../../test/measures.ts";
import { instantOf } from "../../base/index.ts";
import { HOUR } from "../../index.ts";
import { splitRange } from "./calendar.ts";

test.each([
  ["a short day", "Europe/Paris", "day", "2026-03-28T00:00", "2026-03-31T00:00", [24, 23, 24]],
  ["a long day", "America/New_York", "day", "2026-10-31T00:00", "2026-11-03T00:00", [24, 25, 24]],
  ["an hour that repeats", "Europe/Paris", "hour", "2026-10-25T01:00", "2026-10-25T04:00", [1, 1, 1, 1]],
  ["a change of half an hour", "Australia/Lord_Howe", "hour", "2026-04-05T00:00", "2026-04-05T03:00", [1, 1.5, 1]],
  ["an offset of 5:45", "Asia/Kathmandu", "hour", "2026-01-01T00:30", "2026-01-01T02:15", [0.5, 1, 0.25]],
  ["a day without a midnight", "America/Santiago", "day", "2025-09-06T00:00", "2025-09-09T00:00", [24, 23, 24]],
  ["a day with two midnights", "America/Havana", "day", "2025-11-01T00:00", "2025-11-04T00:00", [24, 25, 24]],
  ["a day that was skipped", "Pacific/Apia", "day", "2011-12-29T00:00", "2012-01-01T00:00", [24, 24]],
  ["months", "Europe/Paris", "month", "2024-01-31T00:00", "2024-04-01T00:00", [24, 29 * 24, 31 * 24 - 1]],
])("time is split around %s", (_, zone, split, from, to, hours) => {
  const range = { start: instantOf(at(from), zone), stop: instantOf(at(to), zone) };
  expect(splitRange(range, split, zone, 10).map(({ start, stop }) => (stop - start) / HOUR)).toEqual(hours);
});

test("a local time that comes twice is the first, and one that is skipped is as much later", () => {
  expect(instantOf(at("2026-10-25T02:30"), "Europe/Paris")).toBe(at("2026-10-25T00:30"));
  expect(instantOf(at("2026-03-29T02:30"), "Europe/Paris")).toBe(at("2026-03-29T01:30"));
});
