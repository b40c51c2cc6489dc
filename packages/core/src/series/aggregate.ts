// Gnocchi's aggregation methods, with its arithmetic: sums run in time order, `std` is the sample deviation
// in two passes, and percentiles interpolate between the two nearest ranks.

import type { Buckets } from "./buckets.ts";
import { columnPool } from "./column-pool.ts";
import { type PLAIN_METHODS, RATE_PREFIX } from "./methods.ts";

/** Reduces the rows `from` up to `to`, of which there is at least one. NaN means that there is no value. */
type Reducer = (values: Float64Array, from: number, to: number) => number;

const sum: Reducer = (values, from, to) => {
  let total = 0;
  for (let row = from; row < to; row++) total += values[row];
  return total;
};

const mean: Reducer = (values, from, to) => sum(values, from, to) / (to - from);

const sorted = (values: Float64Array, from: number, to: number) => values.slice(from, to).sort();

const REDUCERS: Record<(typeof PLAIN_METHODS)[number], Reducer> = {
  sum,
  mean,
  count: (_, from, to) => to - from,
  first: (values, from) => values[from],
  last: (values, _, to) => values[to - 1],
  min(values, from, to) {
    let min = values[from];
    for (let row = from + 1; row < to; row++) if (values[row] < min) min = values[row];
    return min;
  },
  max(values, from, to) {
    let max = values[from];
    for (let row = from + 1; row < to; row++) if (values[row] > max) max = values[row];
    return max;
  },
  std(values, from, to) {
    if (to - from < 2) return NaN;
    const centre = mean(values, from, to);
    let squares = 0;
    for (let row = from; row < to; row++) squares += (values[row] - centre) * (values[row] - centre);
    return Math.sqrt(squares / (to - from - 1));
  },
  median(values, from, to) {
    const ranked = sorted(values, from, to);
    return (ranked[(ranked.length - 1) >> 1] + ranked[ranked.length >> 1]) / 2;
  },
};

function percentile(percent: number): Reducer {
  return (values, from, to) => {
    const ranked = sorted(values, from, to);
    const rank = (ranked.length - 1) * (percent / 100);
    const below = Math.floor(rank);
    return below === rank ? ranked[below] : ranked[below] * (below + 1 - rank) + ranked[below + 1] * (rank - below);
  };
}

function reducerOf(method: string): Reducer {
  if (Object.hasOwn(REDUCERS, method)) return REDUCERS[method as keyof typeof REDUCERS];
  const percent = /^([1-9]\d?)pct$/.exec(method);
  if (!percent) throw new RangeError(`Unknown aggregation method ${method}`);
  return percentile(Number(percent[1]));
}

const newResults = columnPool();

function reduce(values: Float64Array, { starts, bounds }: Buckets, reducer: Reducer, firstRow = 0): Float64Array {
  const results = newResults(starts.length);
  for (let bucket = 0; bucket < starts.length; bucket++) {
    const from = Math.max(bounds[bucket], firstRow);
    const to = bounds[bucket + 1];
    results[bucket] = from < to ? reducer(values, from, to) : NaN;
  }
  return results;
}

/** A step belongs to the bucket of its later point, so the series' first point has none. */
function reduceSteps(
  values: Float64Array,
  buckets: Buckets,
  reducer: Reducer,
  stepOf: (before: number, value: number) => number,
): Float64Array {
  const steps = new Float64Array(values.length);
  for (let row = 1; row < values.length; row++) steps[row] = stepOf(values[row - 1], values[row]);
  return reduce(steps, buckets, reducer, 1);
}

/** Growth of a counter in each bucket. A fall is a reset to zero, so all of the new value is growth. */
export const INCREASE = "increase";

/** Whether the method looks at the point before a bucket, which the caller must then include. */
export const needsPreviousPoint = (method: string): boolean => method === INCREASE || method.startsWith(RATE_PREFIX);

/** One value for each bucket, NaN where the method has none. `method` is an aggregation method or `INCREASE`. */
export function aggregate(values: Float64Array, buckets: Buckets, method: string): Float64Array {
  if (method === INCREASE) {
    return reduceSteps(values, buckets, sum, (before, value) => (value < before ? value : value - before));
  }
  if (method.startsWith(RATE_PREFIX)) {
    return reduceSteps(values, buckets, reducerOf(method.slice(RATE_PREFIX.length)), (before, value) => value - before);
  }
  return reduce(values, buckets, reducerOf(method));
}
