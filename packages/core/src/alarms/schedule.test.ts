import { expect, test } from "vitest";
import { MINUTE } from "../base/index.ts";
import { isScheduled, timeConstraintSchema } from "./schedule.ts";

/** The stretches of a day, in UTC, in which the constraint holds. */
function openOn(day, constraint) {
  const constraints = [timeConstraintSchema.parse({ name: "test", ...constraint })];
  const edges = [];
  for (let minute = 0; minute < 1440; minute++) {
    const time = Date.parse(day) * 1000 + minute * MINUTE;
    if (isScheduled(constraints, time) !== (edges.length % 2 === 1))
      edges.push(new Date(time / 1000).toISOString().slice(11, 16));
  }
  return edges.join(" ");
}

const paris = (start, duration = 1800) => ({ start, duration, timezone: "Europe/Paris" });

test.each([
  ["across midnight", "2026-01-15", { start: "0 23 * * *", duration: 7200 }, "00:00 01:00 23:00"],
  ["for a minute at least", "2026-01-15", { start: "0 9 * * *", duration: 0 }, "09:00 09:01"],
  ["with seconds last", "2026-01-15", { start: "0 9 * * * 30", duration: 120 }, "09:01 09:03"],
  ["in steps from a number", "2026-01-15", { start: "0 2/12 * * *", duration: 60 }, "02:00 02:01 14:00 14:01"],
  ["on either the day or the weekday", "2026-01-15", { start: "0 9 1 * thu", duration: 60 }, "09:00 09:01"],
  ["not on other weekdays", "2026-01-17", { start: "0 9 * * 1-5", duration: 60 }, ""],
  ["in winter", "2026-03-28", paris("0 9 * * *"), "08:00 08:30"],
  ["in summer", "2026-03-29", paris("0 9 * * *"), "07:00 07:30"],
  ["from the jump, if its hour is skipped", "2026-03-29", paris("30 2 * * *"), "01:00 01:30"],
  ["in the hour that comes twice", "2026-10-25", paris("15 2 * * *"), "00:15 00:45"],
  ["by the clock that never changes", "2026-10-25", paris("0 1 * * *", 10_800), "00:00 02:00"],
  ["always, through the hour that comes twice", "2026-10-25", paris("* * * * *", 60), "00:00"],
  ["always, by the hour", "2026-10-25", paris("0 * * * *", 3600), "00:00"],
  ["always, past the hour that is skipped", "2026-03-29", paris("0 * * * *", 3600), "00:00"],
])("a constraint holds %s", (_, day, constraint, edges) => expect(openOn(day, constraint)).toBe(edges));
