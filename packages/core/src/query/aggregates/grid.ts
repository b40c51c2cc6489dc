// Lays series side by side on the times that any of them has, and settles the cells that this leaves empty.
import { z } from "zod";
import type { Micros, TimeRange } from "../../base/index.ts";
import { fillBackward, fillForward, spreadOver, unionOfTimes } from "../../series/align.ts";
import type { Period } from "../../series/periods.ts";
import type { Series } from "../../series/table.ts";
import type { Budget } from "../budget.ts";
import { Unaggregable } from "../errors.ts";
import type { Source } from "./plan.ts";

export const FILLS = ["null", "dropna", "ffill", "bfill", "full_ffill", "full_bfill"] as const;
export const fillSchema = z.union([z.number(), z.enum(FILLS)]);
export type Fill = z.output<typeof fillSchema>;

export interface Column {
  /** Null once series have been aggregated into one. */
  source: Source | null;
  /** One for each time; NaN is an empty cell. Columns share their arrays, so none is ever changed. */
  values: Float64Array;
}

export interface Grid {
  granularity: Period;
  times: Float64Array;
  columns: Column[];
  /** Whether the columns were computed from several series. */
  combined: boolean;
}

export interface GridOptions {
  range: TimeRange;
  /** With none, `neededOverlap` percent of the times must have a value in every series. */
  fill?: Fill;
  neededOverlap: number;
}

const CARRIERS: Partial<Record<Fill, (values: Float64Array) => Float64Array>> = {
  ffill: fillForward,
  bfill: fillBackward,
  full_ffill: (values) => fillBackward(fillForward(values)),
  full_bfill: (values) => fillForward(fillBackward(values)),
};

export const referencesIn = ({ columns }: Grid) => columns.flatMap(({ source }) => source?.reference ?? []);

/** An open end of the range is cut back to where every series has a value. */
async function requireOverlap(grid: Grid, { range, neededOverlap }: GridOptions, budget: Budget): Promise<Grid> {
  const isFull = new Uint8Array(grid.times.length).fill(1);
  for (const { values } of grid.columns) {
    for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) isFull[row] = 0;
    await budget.pause();
  }
  const full = isFull.reduce((count, one) => count + one, 0);
  if (full === 0) {
    if (neededOverlap > 0) throw new Unaggregable("No overlap", referencesIn(grid));
    return grid;
  }
  const from = range.start === -Infinity ? isFull.indexOf(1) : 0;
  const to = range.stop === Infinity ? isFull.lastIndexOf(1) + 1 : isFull.length;
  const percent = (full * 100) / (to - from);
  if (percent < neededOverlap) {
    const reason = `Less than ${neededOverlap.toFixed(6)}% of datapoints overlap in this timespan (${percent.toFixed(2)}%)`;
    throw new Unaggregable(reason, referencesIn(grid));
  }
  const columns = grid.columns.map(({ source, values }) => ({ source, values: values.subarray(from, to) }));
  return { ...grid, times: grid.times.subarray(from, to), columns };
}

export async function gridOf(
  sources: readonly Source[],
  series: readonly Series[],
  granularity: Micros,
  options: GridOptions,
  budget: Budget,
): Promise<Grid> {
  const { fill } = options;
  let times: Float64Array = new Float64Array(0);
  for (const one of series) {
    if (one.times === times) continue;
    const union = unionOfTimes(times, one.times);
    budget.spendCells((union.length - times.length) * series.length);
    times = union;
    if (budget.pause.isDue()) await budget.pause();
  }
  const columns: Column[] = [];
  const carry = fill === undefined ? undefined : CARRIERS[fill];
  for (let at = 0; at < sources.length; at++) {
    const source = sources[at];
    const values = spreadOver(series[at], times, typeof fill === "number" ? fill : NaN);
    // An increase that was carried into a gap would be counted twice.
    columns.push({ source, values: carry && source.reference.growth !== "increase" ? carry(values) : values });
    if (columns[at].values !== series[at].values && budget.pause.isDue()) await budget.pause();
  }
  const grid = { granularity, times, columns, combined: false };
  return fill === undefined ? requireOverlap(grid, options, budget) : grid;
}
