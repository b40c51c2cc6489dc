import { type Micros, SECOND } from "../base/time.ts";
import { aggregate, INCREASE } from "./aggregate.ts";
import { type Buckets, bucketsOf } from "./buckets.ts";
import { EMPTY_TABLE, type Table } from "./table.ts";

/** Kept in every roll-up, whatever the policy, for usage and charts. */
const ALWAYS_KEPT = ["count", "sum", "min", "max", "first", "last", INCREASE];

export const USAGE_COLUMNS = [...ALWAYS_KEPT, "first_at", "last_at", "integral", "max_gap"];

/** The methods that can be read from any metric. */
export const UNIVERSAL_METHODS: readonly string[] = ["mean", ...ALWAYS_KEPT];

/** Folds the intervals between each bucket's successive points, given the value that held during each. */
function overIntervals(
  { times, columns }: Table,
  { starts, bounds }: Buckets,
  add: (total: number, length: Micros, held: number) => number,
): Float64Array {
  return starts.map((_, bucket) => {
    let total = 0;
    for (let row = bounds[bucket] + 1; row < bounds[bucket + 1]; row++) {
      total = add(total, times[row] - times[row - 1], columns.value[row - 1]);
    }
    return total;
  });
}

/**
 * One row for each bucket from `from` on. `points` holds whole buckets, and the point before them if there is one.
 * The columns are described in docs/format.md.
 */
export function rollUp(points: Table, granularity: Micros, from: Micros, methods: readonly string[]): Table {
  const { times } = points;
  const buckets = bucketsOf(times, granularity, from);
  const { starts, bounds } = buckets;
  if (starts.length === 0) return EMPTY_TABLE;

  const { value } = points.columns;
  const columns: Table["columns"] = {
    first_at: starts.map((start, bucket) => times[bounds[bucket]] - start),
    last_at: starts.map((start, bucket) => times[bounds[bucket + 1] - 1] - start),
    integral: overIntervals(points, buckets, (area, length, held) => area + held * (length / SECOND)),
    max_gap: overIntervals(points, buckets, (longest, length) => Math.max(longest, length)),
  };
  for (const method of new Set([...ALWAYS_KEPT, ...methods])) {
    if (method !== "mean") columns[method] = aggregate(value, buckets, method);
  }
  return { times: starts, columns };
}

/** The columns that `rolledUpValues` needs. */
export const columnsFor = (method: string): string[] => (method === "mean" ? ["mean", "sum", "count"] : [method]);

/** A method's value in each row, NaN where it has none. The mean is stored only by imports: sum ÷ count is exactly it. */
export function rolledUpValues({ times, columns }: Table, method: string): Float64Array {
  if (method !== "mean") return columns[method] ?? new Float64Array(times.length).fill(NaN);
  const { mean, sum, count } = columns;
  const values = new Float64Array(times.length).fill(NaN);
  if (sum && count) for (let row = 0; row < values.length; row++) values[row] = sum[row] / count[row];
  if (mean) for (let row = 0; row < values.length; row++) if (!Number.isNaN(mean[row])) values[row] = mean[row];
  return values;
}
