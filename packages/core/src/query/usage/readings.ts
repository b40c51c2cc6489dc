// Joins a metric's raw points, roll-ups and imports into one line of readings, each time at the finest that is kept.
import { type Micros, SECOND, type TimeRange } from "../../base/index.ts";
import type { MetricKind } from "../../indexer/metrics/metric.ts";
import { rolledUpValues } from "../../series/rollup.ts";
import { lowerBound, type Table } from "../../series/table.ts";

/** What is known of a stored bucket's points. */
export interface Bucket {
  /** The times of the first and the last. Those of an imported bucket are taken to be its ends. */
  from: Micros;
  to: Micros;
  first: number;
  last: number;
  /** NaN if an import doesn't say. */
  count: number;
  sum: number;
  /** Value × microseconds. */
  area: number;
  /** As stored, since the point before the bucket. In `Readings`, since its own first point. */
  growth: number;
  maxGap: Micros;
  imported: boolean;
  /** Its growth counts from a point that has expired, and so may be a step too much. */
  overstated: boolean;
}

export interface Readings {
  times: Float64Array;
  values: Float64Array;
  /** Where the reading at `row` and the next are the first and last of a bucket that had more between them. */
  buckets: { row: number; bucket: Bucket }[];
}

/** The buckets of one granularity, which its policy keeps from `keptFrom` on. */
export interface Layer {
  buckets: Bucket[];
  keptFrom: Micros;
}

/** A fall is a reset to zero, so all of the new value is growth. */
export const growthOf = (before: number, value: number): number => (value < before ? value : value - before);

const known = (value: number, otherwise: number): number => (Number.isNaN(value) ? otherwise : value);

/** The one figure that stands for an imported bucket. NaN if it came with no method that gives one. */
const IMPORTED_VALUE: Record<MetricKind, (cell: (method: string) => number) => number> = {
  gauge: (cell) => known(cell("mean"), cell("last")),
  cumulative: (cell) => known(cell("last"), known(cell("max"), cell("mean"))),
  delta: (cell) => known(cell("sum"), cell("mean") * cell("count")),
};

const TIMING_COLUMNS = ["count", "first", "last", "first_at", "last_at", "max_gap"];

/** What `bucketsFrom` reads. It leaves out an imported row that gives no figure. */
export const BUCKET_COLUMNS: Record<MetricKind, string[]> = {
  gauge: [...TIMING_COLUMNS, "integral", "mean", "sum"],
  cumulative: [...TIMING_COLUMNS, "increase", "mean", "sum", "max"],
  delta: [...TIMING_COLUMNS, "mean", "sum"],
};

export function bucketsFrom(rows: Table, granularity: Micros, kind: MetricKind): Bucket[] {
  const [count, first, last, firstAt, lastAt, maxGap, sum, integral, increase] = [
    ...TIMING_COLUMNS,
    ...["sum", "integral", "increase"],
  ].map((name) => rolledUpValues(rows, name));
  const columns: Table["columns"] = firstAt.includes(NaN)
    ? { ...rows.columns, mean: rolledUpValues(rows, "mean") }
    : {};

  const buckets: Bucket[] = [];
  for (let row = 0; row < rows.times.length; row++) {
    const start = rows.times[row];
    const imported = Number.isNaN(firstAt[row]);
    const value = imported ? IMPORTED_VALUE[kind]((method) => columns[method]?.[row] ?? NaN) : 0;
    if (Number.isNaN(value)) continue;
    const level = kind === "delta" ? 0 : value;
    buckets.push({
      from: imported ? start : start + firstAt[row],
      to: start + (imported ? granularity - 1 : lastAt[row]),
      first: imported ? level : first[row],
      last: imported ? level : last[row],
      count: count[row],
      sum: imported ? value : sum[row],
      area: imported ? value * (granularity - 1) : integral[row] * SECOND,
      growth: imported ? 0 : increase[row],
      maxGap: imported ? 0 : maxGap[row],
      imported,
      overstated: false,
    });
  }
  return buckets;
}

/** Puts finer buckets in the place of each coarse one whose points they all have, and between the coarse ones. */
function refine(coarse: Bucket[], { buckets: fine, keptFrom }: Layer): Bucket[] {
  if (coarse.length === 0) return fine;
  const result: Bucket[] = [];
  let at = 0;
  for (const bucket of coarse) {
    while (at < fine.length && fine[at].to < bucket.from) result.push(fine[at++]);
    const first = at;
    let [count, straddles] = [0, false];
    for (; at < fine.length && fine[at].from <= bucket.to; at++) {
      count += fine[at].count;
      // Granularities need not nest.
      straddles ||= !fine[at].imported && (fine[at].from < bucket.from || fine[at].to > bucket.to);
    }
    const hasAll = Number.isNaN(count + bucket.count) ? at > first && bucket.from >= keptFrom : count >= bucket.count;
    if (hasAll && !straddles) for (let one = first; one < at; one++) result.push(fine[one]);
    else result.push(bucket);
  }
  return result.concat(fine.slice(at));
}

/** `layers` run from the coarsest to the finest. */
export const finestBuckets = (layers: Layer[]): Bucket[] => layers.reduce(refine, []);

/**
 * Raw points stand in for a rolled-up bucket if all of its points are there, and for an imported one if any is.
 * The points are inside the valid time, and the buckets at least touch it.
 */
export function readingsOf(stored: readonly Bucket[], points: Table, kind: MetricKind, valid: TimeRange): Readings {
  const raw = { times: points.times, values: points.columns.value ?? new Float64Array(0) };
  if (stored.length === 0) return { ...raw, buckets: [] };

  const room = raw.times.length + 2 * stored.length;
  const [times, values] = [new Float64Array(room), new Float64Array(room)];
  const buckets: Readings["buckets"] = [];
  let [length, next] = [0, 0];
  const push = (time: Micros, value: number) => {
    times[length] = time;
    values[length++] = value;
  };
  for (const bucket of stored) {
    for (; next < raw.times.length && raw.times[next] < bucket.from; next++) push(raw.times[next], raw.values[next]);
    const inside =
      next < raw.times.length && raw.times[next] <= bucket.to ? lowerBound(raw.times, bucket.to + 1) - next : 0;
    if (inside >= (bucket.imported ? 1 : bucket.count)) continue;
    next += inside;

    if (kind === "cumulative" && length > 0) startGrowth(bucket, values[length - 1]);
    // Of a bucket with one or two points, all is known.
    const isSummary = bucket.imported || bucket.count > 2;
    if (isSummary) buckets.push({ row: length, bucket });
    if (isSummary || bucket.from >= valid.start) push(bucket.from, bucket.first);
    if (isSummary || (bucket.count === 2 && bucket.to < valid.stop)) push(bucket.to, bucket.last);
  }
  for (; next < raw.times.length; next++) push(raw.times[next], raw.values[next]);
  return { times: times.subarray(0, length), values: values.subarray(0, length), buckets };
}

/** Whether it grew by more than its first and last reading explain, beyond rounding. */
export const mayHoldStep = ({ growth, first, last }: Bucket): boolean => growth > growthOf(first, last) * (1 + 1e-12);

/** Makes a bucket's growth count from its own first reading, given the reading before that. */
export function startGrowth(bucket: Bucket, before: number): void {
  if (bucket.imported) bucket.first = before;
  // The floor matters if the point that the roll-up counted from has since been erased.
  bucket.growth = Math.max(bucket.growth - growthOf(before, bucket.first), growthOf(bucket.first, bucket.last));
}
