import { DAY, HOUR, MAX_TIME, MINUTE, SECOND } from "@orzo/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatTimespan, parseTimespan } from "./timespans.ts";
import { formatTimestamp, parseTimestamp } from "./timestamps.ts";

const NOON = Date.UTC(2024, 1, 29, 12) * 1000;
const NOW = NOON + 100 * DAY;

test.each([
  ["2024-02-29T12:00:00", NOON],
  ["2024-02-29 12:00:00Z", NOON],
  ["2024-02-29T12:00:00.000001+00:00", NOON + 1],
  ["2024-02-29T12:00:00.123456789", NOON + 123_456],
  ["2024-02-29T12:00:00.5-01:30", NOON + 90 * MINUTE + SECOND / 2],
  ["2024-02-29T14:00+0200", NOON],
  ["2024-02-29T14:00:00 02:00", NOON],
  ["2024-02-29T12", NOON],
  ["2024-02-29", NOON - 12 * HOUR],
  [1709208000.000001, NOON + 1],
  ["1709208000.25", NOON + SECOND / 4],
  [0, 0],
  ["-5 minutes", NOW - 5 * MINUTE],
  ["now", NOW],
  ["2023-02-29T12:00:00", "Unable to convert timestamps"],
  ["2024-02-29T24:00:00", "Unable to convert timestamps"],
  ["2024-13-01", "Unable to convert timestamps"],
  ["", "Unable to convert timestamps"],
  [null, "Unable to convert timestamps"],
  ["0070-01-01", "Timestamp must be after Epoch"],
  [-1, "Timestamp must be after Epoch"],
  [1709208000000, "Timestamp must be before June 2255"],
])("the timestamp %j", (input, result) => {
  expect(parseTimestamp(input, NOW)).toBe(result);
});

test.each([
  [300, 5 * MINUTE],
  ["3.6", 3_600_000],
  ["1 Hour 30min", 90 * MINUTE],
  ["1w, 2 days", 9 * DAY],
  ["1:30", 90 * SECOND],
  ["2:01:00:00", 2 * DAY + HOUR],
  ["0", "Timespan must be positive"],
  ["-1h", "Timespan must be positive"],
  ["1 month", "Unable to parse timespan"],
  ["1.2.3s", "Unable to parse timespan"],
  [" ", "Unable to parse timespan"],
  [1e30, "Timespan must be at most 285 years"],
])("the timespan %j", (input, result) => {
  expect(parseTimespan(input)).toBe(result);
});

test("times are spelled as Python spells them", () => {
  expect([3_600_000, DAY, 30 * DAY + HOUR].map(formatTimespan)).toEqual([
    "0:00:03.600000",
    "1 day, 0:00:00",
    "30 days, 1:00:00",
  ]);
  expect(formatTimestamp(NOON - 3 * HOUR + 20)).toBe("2024-02-29T09:00:00.000020+00:00");
});

test("every time and length survives formatting and parsing, to the microsecond", () => {
  const roundTrip = fc.property(fc.integer({ min: 1, max: MAX_TIME }), (time) => {
    expect(parseTimestamp(formatTimestamp(time), NOW)).toBe(time);
    expect(parseTimespan(formatTimespan(time))).toBe(time);
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 1000 });
});
