// Statistics over a sliding window, at a cost that does not depend on its width. Empty cells are skipped.
import type { Statistic } from "./statistics.ts";
import { lowerBound } from "./table.ts";

/** `squares` is the sum of squared distances from `mean`. */
interface Summary {
  count: number;
  sum: number;
  mean: number;
  squares: number;
  min: number;
  max: number;
}

const NOTHING: Summary = { count: 0, sum: 0, mean: NaN, squares: NaN, min: NaN, max: NaN };

const summaryOf = (value: number): Summary =>
  Number.isNaN(value)
    ? NOTHING
    : { count: 1, sum: value, mean: value, squares: Number.isFinite(value) ? 0 : NaN, min: value, max: value };

function join(a: Summary, b: Summary): Summary {
  if (a.count === 0) return b;
  if (b.count === 0) return a;
  const count = a.count + b.count;
  const apart = b.mean - a.mean;
  return {
    count,
    sum: a.sum + b.sum,
    mean: a.mean + (apart * b.count) / count,
    squares: a.squares + b.squares + (apart * apart * a.count * b.count) / count,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
  };
}

const READERS: Record<Exclude<Statistic, "median">, (summary: Summary) => number> = {
  count: ({ count }) => count,
  sum: ({ sum }) => sum,
  mean: ({ sum, count }) => sum / count,
  min: ({ min }) => min,
  max: ({ max }) => max,
  var: ({ squares, count }) => squares / count,
  std: ({ squares, count }) => Math.sqrt(squares / count),
};

/**
 * Each window is the end of one block of `width` cells and the start of the next. Nothing is subtracted, so a huge
 * value leaves no trace once it is out of the window.
 */
function rollSummaries(values: Float64Array, width: number, read: (summary: Summary) => number): Float64Array {
  const results = new Float64Array(values.length - width + 1);
  const tails = new Array<Summary>(width + 1).fill(NOTHING);
  for (let block = 0; block < results.length; block += width) {
    for (let at = width - 1; at >= 0; at--) tails[at] = join(summaryOf(values[block + at]), tails[at + 1]);
    let head = NOTHING;
    for (let at = 0; at < width && block + at < results.length; at++) {
      if (at > 0) head = join(head, summaryOf(values[block + width + at - 1]));
      results[block + at] = read(join(tails[at], head));
    }
  }
  return results;
}

/** Counts the window's values by rank in a Fenwick tree. */
function rollMedian(values: Float64Array, width: number): Float64Array {
  const ranked = values.filter((value) => !Number.isNaN(value)).sort();
  const tree = new Int32Array(ranked.length + 1);
  let count = 0;
  const change = (value: number, by: number) => {
    if (Number.isNaN(value)) return;
    count += by;
    for (let node = lowerBound(ranked, value) + 1; node < tree.length; node += node & -node) tree[node] += by;
  };
  const valueAfter = (smaller: number) => {
    let rank = 0;
    let left = smaller;
    for (let step = 1 << (31 - Math.clz32(tree.length)); step > 0; step >>= 1) {
      if (rank + step >= tree.length || tree[rank + step] > left) continue;
      rank += step;
      left -= tree[rank];
    }
    return ranked[rank];
  };
  for (let row = 0; row < width - 1; row++) change(values[row], 1);
  return values.subarray(width - 1).map((newest, oldest) => {
    change(newest, 1);
    const median = count === 0 ? NaN : (valueAfter((count - 1) >> 1) + valueAfter(count >> 1)) / 2;
    change(values[oldest], -1);
    return median;
  });
}

/** One value for each full window. `width` is from 1 to the number of cells. */
export const rolling = (values: Float64Array, width: number, statistic: Statistic): Float64Array =>
  statistic === "median" ? rollMedian(values, width) : rollSummaries(values, width, READERS[statistic]);
