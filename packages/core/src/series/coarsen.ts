import { type Micros, SECOND } from "../base/time.ts";
import { bucketsOf } from "./buckets.ts";
import { rolledUpValues } from "./rollup.ts";
import type { Table } from "./table.ts";

/** The methods that `coarsen` keeps. The others need the raw points. */
export const COMBINABLE_METHODS = ["mean", "std", "count", "sum", "min", "max", "first", "last"];

/** Roll-up rows of a granularity that is a multiple of that of `rows`. A column that a row lacks is empty in the result. */
export function coarsen(rows: Table, granularity: Micros): Table {
  const { starts, bounds } = bucketsOf(rows.times, granularity);
  const [count, sum, mean, std, min, max, first, last, firstAt, lastAt, increase, integral, maxGap] = [
    ...["count", "sum", "mean", "std", "min", "max", "first", "last"],
    ...["first_at", "last_at", "increase", "integral", "max_gap"],
  ].map((name) => rolledUpValues(rows, name));

  const column = (combine: (members: number[], start: Micros) => number) =>
    starts.map((start, at) =>
      combine(
        Array.from({ length: bounds[at + 1] - bounds[at] }, (_, n) => bounds[at] + n),
        start,
      ),
    );
  const total = (members: number[], part: (row: number) => number) => members.reduce((all, row) => all + part(row), 0);
  const greatest = (members: number[], part: (row: number) => number) =>
    members.reduce((most, row) => Math.max(most, part(row)), -Infinity);
  const lastOf = (members: number[]) => members[members.length - 1];
  /** From the last point of the row before, if that is in the same bucket. */
  const gapBefore = (members: number[], row: number) =>
    row === members[0] ? 0 : rows.times[row] + firstAt[row] - rows.times[row - 1] - lastAt[row - 1];

  return {
    times: starts,
    columns: {
      count: column((members) => total(members, (row) => count[row])),
      sum: column((members) => total(members, (row) => sum[row])),
      min: column((members) => -greatest(members, (row) => -min[row])),
      max: column((members) => greatest(members, (row) => max[row])),
      first: column((members) => first[members[0]]),
      last: column((members) => last[lastOf(members)]),
      first_at: column((members, start) => rows.times[members[0]] + firstAt[members[0]] - start),
      last_at: column((members, start) => rows.times[lastOf(members)] + lastAt[lastOf(members)] - start),
      // A series' very first point has no increase, which must not empty the rest of its bucket.
      increase: column((members) =>
        members.every((row) => Number.isNaN(increase[row])) ? NaN : total(members, (row) => increase[row] || 0),
      ),
      integral: column((members) =>
        total(
          members,
          (row) => integral[row] + (row === members[0] ? 0 : last[row - 1] * (gapBefore(members, row) / SECOND)),
        ),
      ),
      max_gap: column((members) => greatest(members, (row) => Math.max(maxGap[row], gapBefore(members, row)))),
      std: column((members) => {
        const points = total(members, (row) => count[row]);
        const centre = total(members, (row) => sum[row]) / points;
        const within = total(members, (row) => (count[row] === 1 ? 0 : (count[row] - 1) * std[row] ** 2));
        return Math.sqrt((within + total(members, (row) => count[row] * (mean[row] - centre) ** 2)) / (points - 1));
      }),
    },
  };
}
