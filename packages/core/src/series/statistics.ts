// What numpy's nanmean and its kin give: empty cells are skipped, and `std` and `var` are those of the population.

export const STATISTICS = ["mean", "median", "std", "min", "max", "sum", "var", "count"] as const;
export type Statistic = (typeof STATISTICS)[number];

/** Of the first `count` values, none of which is NaN. It may reorder them. */
type Reducer = (values: Float64Array, count: number) => number;

const sum: Reducer = (values, count) => {
  let total = 0;
  for (let at = 0; at < count; at++) total += values[at];
  return total;
};

const variance: Reducer = (values, count) => {
  const mean = sum(values, count) / count;
  let squares = 0;
  for (let at = 0; at < count; at++) squares += (values[at] - mean) * (values[at] - mean);
  return squares / count;
};

const extreme =
  (pick: (a: number, b: number) => number): Reducer =>
  (values, count) => {
    let found = count === 0 ? NaN : values[0];
    for (let at = 1; at < count; at++) found = pick(found, values[at]);
    return found;
  };

const REDUCERS: Record<Statistic, Reducer> = {
  sum,
  count: (_, count) => count,
  mean: (values, count) => sum(values, count) / count,
  var: variance,
  std: (values, count) => Math.sqrt(variance(values, count)),
  min: extreme(Math.min),
  max: extreme(Math.max),
  median(values, count) {
    const ranked = values.subarray(0, count).sort();
    return count === 0 ? NaN : (ranked[(count - 1) >> 1] + ranked[count >> 1]) / 2;
  },
};

export function statisticOf(values: Float64Array, statistic: Statistic): number {
  const present = values.filter((value) => !Number.isNaN(value));
  return REDUCERS[statistic](present, present.length);
}

/** The statistic of each row of the columns, from `from` up to `to`. */
export function acrossColumns(
  columns: readonly Float64Array[],
  statistic: Statistic,
  from: number,
  to: number,
): Float64Array {
  const reduce = REDUCERS[statistic];
  const results = new Float64Array(to - from);
  const present = new Float64Array(columns.length);
  for (let row = from; row < to; row++) {
    let count = 0;
    for (let at = 0; at < columns.length; at++) {
      const value = columns[at][row];
      if (!Number.isNaN(value)) present[count++] = value;
    }
    results[row - from] = reduce(present, count);
  }
  return results;
}
