import { afterEach, expect, test, vi } from "vitest";
import { readPhrase } from "./phrases.ts";
import { describeRange, encodeRange } from "./range.ts";

// A Thursday.
const now = Date.parse("2026-01-15T12:00Z") * 1000;

afterEach(() => vi.unstubAllEnvs());

test.each([
  ["90m", "Last 90 minutes"],
  ["1h 30min", "Last 90 minutes"],
  ["  Last 2  DAYS", "Last 2 days"],
  ["past hour", "Last 1 hour"],
  ["2 weeks ago", "Last 14 days"],
  ["1.5h", "Last 90 minutes"],
  ["yesterday", "2026-01-14 00:00 to 2026-01-15 00:00"],
  ["last week", "2026-01-05 00:00 to 2026-01-12 00:00"],
  ["last month", "2025-12-01 00:00 to 2026-01-01 00:00"],
  ["2024-02", "2024-02-01 00:00 to 2024-03-01 00:00"],
  ["2026-01-01 to 2026-01-03", "2026-01-01 00:00 to 2026-01-04 00:00"],
  ["3h ago to 1h ago", "2026-01-15 09:00 to 11:00"],
  ["now-2h to now", "2026-01-15 10:00 to 12:00"],
  ["since 9:30", "2026-01-15 09:30 to 12:00"],
  ["from 2026-01-02 10:00 to 10:00:30", "2026-01-02 10:00 to 10:00:30"],
  ["2026-01-02T10:00:00.123456+02:00", "2026-01-02 07:30 to 08:30"],
])("%j is %s", (phrase, expected) => {
  const { range } = readPhrase(phrase, now, "utc");
  expect(describeRange(range, "utc")).toBe(expected);
  expect(readPhrase(expected, now, "utc")).toEqual({ range });
});

test.each([
  ["", "Type a range"],
  ["soon", "“soon” is not a time"],
  ["0m", "“0m” is not a time"],
  ["03/04/2026", "Write dates as 2026-01-15"],
  ["2026-02-30", "“2026-02-30” is not a time"],
  ["10:00 to 25:00", "“25:00” is not a time"],
  ["11:00 to 10:00", "The start must come before the end"],
  ["9:00 to 10:00 to 11:00", "only two ends"],
  ["101 years", "100 years at most"],
  ["9999-01", "before 2255"],
])("%j is refused", (phrase, problem) => expect(readPhrase(phrase, now, "utc").problem).toContain(problem));

test("a local day is 23 hours long when the clocks go forward", () => {
  vi.stubEnv("TZ", "Europe/Paris");
  expect(encodeRange(readPhrase("2026-03-29", now, "local").range)).toBe("2026-03-28T23:00:00Z..2026-03-29T22:00:00Z");
});
