import { DAY, floorTo, type Micros } from "../base/time.ts";

/** Year, half-year, quarter, month and week, in UTC. Weeks start on Sunday. */
export const CALENDAR_PERIODS = ["Y", "H", "Q", "M", "W"] as const;
export type CalendarPeriod = (typeof CALENDAR_PERIODS)[number];

/** How time is cut into buckets: by a length, aligned on the epoch, or by the calendar. */
export type Period = Micros | CalendarPeriod;

export const isCalendarPeriod = (value: unknown): value is CalendarPeriod =>
  CALENDAR_PERIODS.includes(value as CalendarPeriod);

const MONTHS = { Y: 12, H: 6, Q: 3, M: 1 };
const FIRST_SUNDAY = 3 * DAY;

/** The bucket that holds `time`, end exclusive. */
export function bucketAround(time: Micros, period: Period): [start: Micros, end: Micros] {
  if (!Number.isFinite(time)) return [time, time];
  if (typeof period === "number") {
    const start = floorTo(time, period);
    return [start, start + period];
  }
  if (period === "W") {
    const start = floorTo(time - FIRST_SUNDAY, 7 * DAY) + FIRST_SUNDAY;
    // There is no time before the epoch, so the first week is short.
    return [Math.max(start, 0), start + 7 * DAY];
  }
  const date = new Date(floorTo(time, DAY) / 1000);
  const month = floorTo(date.getUTCMonth(), MONTHS[period]);
  const startOf = (month: number) => Date.UTC(date.getUTCFullYear(), month) * 1000;
  return [startOf(month), startOf(month + MONTHS[period])];
}
