import { expect, test } from "vitest";
import { DAY, describeAge, HOUR, SECOND } from "./duration.ts";
import { decodeRange, encodeRange, monthAround, step, zoomOut } from "./range.ts";

const now = Date.parse("2026-01-15T12:00Z") * 1000;

test.each(["6h", "90m", "1y", "2026-01-15T10:00:00Z..2026-01-15T12:00:30Z"])("%s survives the address", (text) => {
  expect(encodeRange(decodeRange(text))).toBe(text);
});

test.each(["", "-1h", "200y", "1h..2h", "2026-01-15T12:00Z..2026-01-15T10:00Z", "2026-01-15T12:00Z"])(
  "%j is no range",
  (text) => expect(decodeRange(text)).toBeNull(),
);

test("a step back fixes the range, and a step forward into the present makes it live again", () => {
  const earlier = step({ last: HOUR }, -1, now);
  expect(earlier).toEqual({ start: now - 2 * HOUR, stop: now - HOUR });
  expect(step(step(earlier, -1, now), 1, now)).toEqual(earlier);
  expect(step(earlier, 1, now)).toEqual({ last: HOUR });
});

test("a calendar month is followed by whole months, up to the present one", () => {
  const november = step(step(monthAround(now, "utc"), -1, now), -1, now);
  expect(encodeRange(november)).toBe("2025-11-01T00:00:00Z..2025-12-01T00:00:00Z");
  expect(step(step(november, 1, now), 1, now)).toEqual(monthAround(now, "utc"));
});

test("zooming out doubles the range around its middle, and never into the future", () => {
  expect(zoomOut({ start: now - 6 * HOUR, stop: now - 4 * HOUR }, now)).toEqual({
    start: now - 7 * HOUR,
    stop: now - 3 * HOUR,
  });
  expect(zoomOut({ last: HOUR }, now)).toEqual({ last: 2 * HOUR });
});

test("ages are rounded down", () => {
  expect([-HOUR, 59 * SECOND, 2 * DAY - 1].map(describeAge)).toEqual(["just now", "59 seconds ago", "1 day ago"]);
});
