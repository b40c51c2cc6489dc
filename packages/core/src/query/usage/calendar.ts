// Hours, days and months in a time zone. A "wall" time is what a clock there shows, counted as if it were UTC.
import { OrzoError } from "../../base/errors.ts";
import { DAY, floorTo, HOUR, type Micros, SECOND, type TimeRange } from "../../base/time.ts";
import { offsetsIn } from "../../base/time-zones.ts";
import { bucketAround, type Period } from "../../series/periods.ts";

export const SPLITS = ["hour", "day", "month"] as const;
export type Split = (typeof SPLITS)[number];

const PERIODS: Record<Split, Period> = { hour: HOUR, day: DAY, month: "M" };

function nextEdge(time: Micros, period: Period, offsetAt: (time: Micros) => Micros): Micros {
  const offset = offsetAt(time);
  const [wallStart, wallStop] = bucketAround(time + offset, period);
  let [before, after] = [floorTo(time, SECOND), wallStop - offset];
  if (offsetAt(after) === offset) return after;

  // The clocks change on the way. That is an edge if they jump to another date, or repeat a whole hour.
  while (after - before > SECOND) {
    const middle = floorTo(before + (after - before) / 2, SECOND);
    if (offsetAt(middle) === offset) before = middle;
    else after = middle;
  }
  const wall = after + offsetAt(after);
  const isEdge = bucketAround(wall, period)[0] !== wallStart || (period === HOUR && wall === wallStart);
  return isEdge ? after : nextEdge(after, period, offsetAt);
}

/** The range in parts, of which the first and last may be short. It is refused if they are more than `limit`. */
export function splitRange({ start, stop }: TimeRange, split: Split, timeZone: string, limit: number): TimeRange[] {
  const offsetAt = offsetsIn(timeZone);
  const parts: TimeRange[] = [];
  for (let from = start; from < stop; from = parts[parts.length - 1].stop) {
    if (parts.length === limit) {
      const message = `split: the period has over ${limit} ${split}s; shorten it, or split it more coarsely`;
      throw new OrzoError("invalid", message, { field: ["split"] });
    }
    parts.push({ start: from, stop: Math.min(nextEdge(from, PERIODS[split], offsetAt), stop) });
  }
  return parts;
}
