// Joins a metric's raw points, roll-ups and imports into one line of readings, each time at the finest that is kept.
import type { TimeRange } from "../../base/index.ts";
import type { MetricKind } from "../../indexer/metrics/metric.ts";
import { lowerBound, type Table } from "../../series/table.ts";
import type { Buckets } from "./buckets.ts";

export interface Readings {
  times: Float64Array;
  values: Float64Array;
  buckets: Buckets;
  /** For each bucket that had more points than its first and last, the row of the first. -1 for the others. */
  rows: Int32Array;
  /** The first bucket's growth counts from a point that has expired, and so may be a step too much. */
  overstated: boolean;
}

/** A fall is a reset to zero, so all of the new value is growth. */
export const growthOf = (before: number, value: number): number => (value < before ? value : value - before);

/** Whether the first bucket grew by more than its first and last reading explain, beyond rounding. */
export const mayHoldStep = ({ amount, first, last }: Buckets): boolean =>
  amount[0] > growthOf(first[0], last[0]) * (1 + 1e-12);

/** Makes a bucket's growth count from its own first reading, given the reading before that. */
export function startGrowth({ imported, first, last, amount }: Buckets, at: number, before: number): void {
  if (imported[at]) first[at] = before;
  // The floor matters if the point that the roll-up counted from has since been erased.
  amount[at] = Math.max(amount[at] - growthOf(before, first[at]), growthOf(first[at], last[at]));
}

/**
 * Raw points stand in for a rolled-up bucket if all of its points are there, and for an imported one if any is.
 * The points are inside the valid time, and the buckets at least touch it.
 */
export function readingsOf(buckets: Buckets, points: Table, kind: MetricKind, valid: TimeRange): Readings {
  const raw = { times: points.times, values: points.columns.value ?? new Float64Array(0) };
  const { from, to, first, last, count, imported } = buckets;
  const rows = new Int32Array(from.length).fill(-1);
  if (from.length === 0) return { ...raw, buckets, rows, overstated: false };

  const room = raw.times.length + 2 * from.length;
  const [times, values] = [new Float64Array(room), new Float64Array(room)];
  let [length, next] = [0, 0];
  for (let at = 0; at < from.length; at++) {
    for (; next < raw.times.length && raw.times[next] < from[at]; next++) {
      times[length] = raw.times[next];
      values[length++] = raw.values[next];
    }
    const inside = next < raw.times.length && raw.times[next] <= to[at] ? lowerBound(raw.times, to[at] + 1) - next : 0;
    if (inside >= (imported[at] ? 1 : count[at])) continue;
    next += inside;

    if (kind === "cumulative" && length > 0) startGrowth(buckets, at, values[length - 1]);
    // Of a bucket with one or two points, all is known.
    const isSummary = imported[at] === 1 || count[at] > 2;
    if (isSummary) rows[at] = length;
    if (isSummary || from[at] >= valid.start) {
      times[length] = from[at];
      values[length++] = first[at];
    }
    if (isSummary || (count[at] === 2 && to[at] < valid.stop)) {
      times[length] = to[at];
      values[length++] = last[at];
    }
  }
  times.set(raw.times.subarray(next), length);
  values.set(raw.values.subarray(next), length);
  length += raw.times.length - next;
  return { times: times.subarray(0, length), values: values.subarray(0, length), buckets, rows, overstated: false };
}
