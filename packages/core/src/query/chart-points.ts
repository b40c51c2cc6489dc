import type { Micros, TimeRange } from "../base/index.ts";

/** A null value ends a line: the next point comes after a gap. */
export type ChartPoint = [time: Micros, value: number | null];

interface Buckets {
  times: Float64Array;
  values: Float64Array;
}

/**
 * The longest step between buckets that is no gap. It follows the usual step rather than the granularity,
 * since a metric may be measured less often than its policy allows.
 */
export function longestStep(times: Float64Array, granularity: Micros): Micros {
  if (times.length < 3) return granularity;
  const steps = times.subarray(1).map((time, row) => time - times[row]);
  return 1.5 * steps.sort()[(steps.length - 1) >> 1];
}

/**
 * What to draw of `buckets` over `range` in `columns` pixels: of each column its least and greatest value, so no peak
 * is lost, and both ends of each line. A gap shows unless it is too narrow to see. At most five points a column.
 */
export function chartPoints(
  { times, values }: Buckets,
  granularity: Micros,
  range: TimeRange,
  columns: number,
): ChartPoint[] {
  const columnLength = (range.stop - range.start) / columns;
  const columnOf = (row: number) => Math.floor((times[row] - range.start) / columnLength);
  const gap = Math.max(longestStep(times, granularity), columnLength);
  const endsLine = (row: number) => row < 0 || row === times.length - 1 || times[row + 1] - times[row] > gap;

  const points: ChartPoint[] = [];
  for (let first = 0, last = 0; first < times.length; first = ++last) {
    let [least, greatest] = [first, first];
    while (!endsLine(last) && columnOf(last + 1) === columnOf(first)) {
      last++;
      if (values[last] < values[least]) least = last;
      if (values[last] >= values[greatest]) greatest = last;
    }
    const kept = new Set([least, greatest]);
    if (endsLine(first - 1)) kept.add(first);
    if (endsLine(last)) kept.add(last);
    for (const row of [...kept].sort((a, b) => a - b)) points.push([times[row], values[row]]);
    if (endsLine(last) && last < times.length - 1) points.push([times[last] + granularity, null]);
  }
  return points;
}

export interface Summary {
  buckets: number;
  min: number;
  max: number;
  /** Of the buckets' values, each counting alike. */
  mean: number;
  last: number;
}

/** Of all the values, not only those that are drawn. */
export function summarise(values: Float64Array): Summary | null {
  if (values.length === 0) return null;
  let [min, max, mean] = [Infinity, -Infinity, 0];
  for (const value of values) {
    min = Math.min(min, value);
    max = Math.max(max, value);
    mean += value / values.length;
  }
  return {
    buckets: values.length,
    min,
    max,
    mean: Math.min(max, Math.max(min, mean)),
    last: values[values.length - 1],
  };
}
