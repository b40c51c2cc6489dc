import { formatNumber, scaleFor } from "../format/quantity.ts";
import { formatClock, MONTHS } from "../format/time.ts";
import { instantOf, wallTimeOf, type Zone } from "../time/calendar.ts";
import { DAY, HOUR, MINUTE, type Micros, SECOND, YEAR } from "../time/duration.ts";
import type { Span } from "../time/range.ts";

export interface Tick {
  value: number;
  label: string;
}

/** Keeps the axis finite, whatever doubles were stored. */
const LARGEST = 1e307;
const SMALLEST = 1e-300;

/**
 * About `count` round ticks that enclose the values; the first and last are the axis's ends.
 * The axis starts at zero, unless the values are so close together that their changes would not show.
 * Percentages always start there: a drop from 100% to 99.9% is no cliff.
 */
export function valueTicks(extent: [low: number, high: number], unit: string | null, count: number): Tick[] {
  let [low, high] = extent.map((value) => Math.max(-LARGEST, Math.min(LARGEST, value)));
  const magnitude = Math.max(Math.abs(low), Math.abs(high));
  const spread = (high - low) / magnitude;
  if (low > high || magnitude < SMALLEST) [low, high] = [0, 1];
  else if (unit === "%" || spread > 0.1 || spread < 1e-12) [low, high] = [Math.min(low, 0), Math.max(high, 0)];

  const { divisor, suffix } = scaleFor(Math.max(Math.abs(low), Math.abs(high)), unit);
  const rough = (high - low) / divisor / count;
  const power = Math.floor(Math.log10(rough));
  const multiple = [1, 2, 5].find((candidate) => candidate * 10 ** power >= rough) ?? 10;
  const step = multiple * 10 ** power;
  const first = Math.floor(low / divisor / step);
  const last = Math.ceil(high / divisor / step);
  // A long unit would crowd the axis; the tooltip names it.
  const shown = suffix.length > 7 ? suffix.split(" ")[0] : suffix;
  return Array.from({ length: last - first + 1 }, (_, index) => {
    const scaled = (first + index) * step;
    return { value: scaled * divisor, label: formatNumber(scaled, -power) + shown };
  });
}

/** For each field of a wall time, its rough length and how many of it may lie between two ticks. */
const TIME_STEPS = [
  { field: 5, length: SECOND, counts: [1, 2, 5, 10, 15, 30] },
  { field: 4, length: MINUTE, counts: [1, 2, 5, 10, 15, 30] },
  { field: 3, length: HOUR, counts: [1, 2, 3, 6, 12] },
  { field: 2, length: DAY, counts: [1, 2, 4, 7, 14] },
  { field: 1, length: 30 * DAY, counts: [1, 2, 3, 6] },
  { field: 0, length: YEAR, counts: [1, 2, 5, 10, 20, 50] },
].flatMap(({ field, length, counts }) => counts.map((count) => ({ field, count, length: count * length })));

/** At most about `count` ticks, on round times of the zone's clock and calendar. */
export function timeTicks({ start, stop }: Span, zone: Zone, count: number): Tick[] {
  const step = TIME_STEPS.find(({ length }) => (stop - start) / length <= count) ?? TIME_STEPS[TIME_STEPS.length - 1];
  const times = new Set<Micros>();
  if (step.length < HOUR) {
    // Not by the wall clock, which repeats an hour when summer time ends.
    for (let time = Math.ceil(start / step.length) * step.length; time <= stop; time += step.length) times.add(time);
  } else {
    const fields = wallTimeOf(start, zone).slice(0, step.field + 1);
    const origin = step.field === 2 ? 1 : 0;
    fields[step.field] -= (fields[step.field] - origin) % step.count;
    for (; instantOf(fields, zone) <= stop; fields[step.field] += step.count) times.add(instantOf(fields, zone));
  }
  return [...times]
    .filter((time) => time >= start)
    .map((value) => ({ value, label: timeLabel(value, zone, step.field) }));
}

function timeLabel(time: Micros, zone: Zone, field: number): string {
  const [year, month, day] = wallTimeOf(time, zone);
  if (field <= 1) return month === 0 ? String(year) : MONTHS[month];
  const clock = formatClock(time, zone);
  if (field === 2 || clock === "00:00") return `${MONTHS[month]} ${day}`;
  return field === 5 ? clock.padEnd(8, ":00") : clock;
}
