// A bucket that was still open when it was imported, and then took raw points: its value is that of both parts together.
import type { Micros, TimeRange } from "../base/index.ts";
import { RATE_PREFIX } from "../series/methods.ts";
import { columnsFor, rollUp } from "../series/rollup.ts";
import { lowerBound, mergeTables, sliceTime, type Table } from "../series/table.ts";

/** How many points an imported row stands for. Only a row that has this is joined; any other is replaced. */
export const WEIGHT = "weight";

/** The same for the differences between its points, of which a series' first point has none. */
export const RATE_WEIGHT = `${RATE_PREFIX}${WEIGHT}`;

/** Some of a bucket's points, as their value for each method and their weights. NaN where that is not known. */
export type Part = (column: string) => number;

type Figures = Record<"value" | "mean" | "weight", number>;

const squaresOf = ({ value, weight }: Figures): number => (weight === 1 ? 0 : (weight - 1) * value ** 2);

const JOINS: Record<string, ((earlier: Figures, later: Figures) => number) | undefined> = {
  count: (a, b) => a.value + b.value,
  sum: (a, b) => a.value + b.value,
  min: (a, b) => Math.min(a.value, b.value),
  max: (a, b) => Math.max(a.value, b.value),
  first: (a) => a.value,
  last: (_, b) => b.value,
  mean: (a, b) => (a.value * a.weight + b.value * b.weight) / (a.weight + b.weight),
  std(a, b) {
    const between = ((a.mean - b.mean) ** 2 * a.weight * b.weight) / (a.weight + b.weight);
    return Math.sqrt((squaresOf(a) + squaresOf(b) + between) / (a.weight + b.weight - 1));
  },
};

const prefixOf = (method: string): string => (method.startsWith(RATE_PREFIX) ? RATE_PREFIX : "");
const joinOf = (method: string) => JOINS[method.slice(prefixOf(method).length)];

/** Medians and percentiles are not: they need the points themselves. */
export const isJoinable = (method: string): boolean => joinOf(method) !== undefined;

/** Where the method can't be worked out from the two parts, it is that of the larger. */
export function joinedValue(method: string, earlier: Part, later: Part): number {
  const prefix = prefixOf(method);
  const [a, b] = [earlier, later].map((part) => ({
    value: part(method),
    mean: part(`${prefix}mean`),
    weight: part(prefix + WEIGHT),
  }));
  const joined = joinOf(method)?.(a, b) ?? NaN;
  if (!Number.isNaN(joined)) return joined;
  return Number.isNaN(b.value) || (a.weight > b.weight && !Number.isNaN(a.value)) ? a.value : b.value;
}

/** One row of imported or rolled-up buckets. */
export function partOf({ columns }: Table, row: number): Part {
  const cell = (name: string) => columns[name]?.[row] ?? NaN;
  const standIn = (name: string) => {
    if (name === "mean") return cell("sum") / cell("count");
    if (name === WEIGHT) return cell("count");
    // A rolled-up row has an increase unless its one point is the series' first.
    return name === RATE_WEIGHT && !Number.isNaN(cell("increase")) ? cell("count") : NaN;
  };
  return (name) => (Number.isNaN(cell(name)) ? standIn(name) : cell(name));
}

/** -1 if the table has no row at that time. */
export function rowAt({ times }: Table, time: Micros): number {
  const row = lowerBound(times, time);
  return times[row] === time ? row : -1;
}

export const partAt = (table: Table, time: Micros): Part => partOf(table, rowAt(table, time));

export const isWeighted = ({ columns }: Table, row: number): boolean => columns[WEIGHT]?.[row] > 0;

const columnsByMethod = new Map<string, string[]>();

/** What `joinedRows` needs of either side. */
export function columnsToJoin(method: string): string[] {
  let columns = columnsByMethod.get(method);
  if (!columns) {
    const prefix = prefixOf(method);
    columns = [method, ...columnsFor("mean"), ...(prefix ? ["rate:mean", RATE_WEIGHT, "increase"] : []), WEIGHT];
    columnsByMethod.set(method, columns);
  }
  return columns;
}

/** The time from the first weighted row to the end of the last, if there is one. */
export function weightedSpan(imported: Table, granularity: Micros): TimeRange | undefined {
  const weights = imported.columns[WEIGHT];
  const first = weights?.findIndex((weight) => weight > 0) ?? -1;
  if (first < 0) return undefined;
  return {
    start: imported.times[first],
    stop: imported.times[weights.findLastIndex((weight) => weight > 0)] + granularity,
  };
}

interface Layers {
  imported: Table;
  /** Its `weightedSpan`. */
  open: TimeRange;
  rolledUp: Table;
  /** They serve the buckets from `rawFrom` on. */
  points: Table;
  rawFrom: Micros;
}

/** The method's `value` in each bucket that has both a weighted imported row and measures of Orzo's own. */
export function joinedRows(
  { imported, open, rolledUp, points, rawFrom }: Layers,
  granularity: Micros,
  method: string,
): Table {
  const methods = [method, `${prefixOf(method)}mean`];
  const recent = rollUp(sliceTime(points, -Infinity, open.stop), granularity, Math.max(rawFrom, open.start), methods);
  const own = mergeTables([sliceTime(rolledUp, open.start, open.stop), recent]);
  const times = own.times.filter((time) => isWeighted(imported, rowAt(imported, time)));
  const value = times.map((time) => joinedValue(method, partAt(imported, time), partAt(own, time)));
  return { times, columns: { value } };
}
