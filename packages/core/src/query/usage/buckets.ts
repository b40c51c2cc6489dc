// What usage needs of rolled-up and imported rows. A month has millions, so they stay in columns.
import { type Micros, SECOND, type TimeRange } from "../../base/index.ts";
import type { MetricKind } from "../../indexer/metrics/metric.ts";
import { rolledUpValues } from "../../series/rollup.ts";
import type { Table } from "../../series/table.ts";

/** What is known of each stored bucket's points, in time order. */
export interface Buckets {
  /** The times of the first and the last. Those of an imported bucket are taken to be its ends. */
  from: Float64Array;
  to: Float64Array;
  first: Float64Array;
  last: Float64Array;
  /** NaN if an import doesn't say. */
  count: Float64Array;
  /**
   * A gauge's value × microseconds, or a delta's sum. A counter's growth is stored since the point before the bucket,
   * and in `Readings` counts from its own first point.
   */
  amount: Float64Array;
  maxGap: Float64Array;
  /** 1 or 0. */
  imported: Float64Array;
}

/** The buckets of one granularity, which its policy keeps from `keptFrom` on. */
export interface Layer {
  buckets: Buckets;
  keptFrom: Micros;
}

const bucketsOf = (column: (name: keyof Buckets) => Float64Array): Buckets => ({
  from: column("from"),
  to: column("to"),
  first: column("first"),
  last: column("last"),
  count: column("count"),
  amount: column("amount"),
  maxGap: column("maxGap"),
  imported: column("imported"),
});

const NO_BUCKETS = bucketsOf(() => new Float64Array(0));

export const sliceBuckets = (buckets: Buckets, start: number, end: number): Buckets =>
  start === 0 && end === buckets.from.length ? buckets : bucketsOf((name) => buckets[name].subarray(start, end));

const known = (value: number, otherwise: number): number => (Number.isNaN(value) ? otherwise : value);

/** A method's value in an imported bucket, or in the one right before (-1) or after (1) it. NaN if there is none. */
type Cell = (method: string, step?: -1 | 1) => number;

/**
 * A mean that falls may be of readings from both sides of a reset, and would bill a share of all that was ever counted.
 * Unless the next bucket shows otherwise it stands for zero, from which the next reading then counts.
 */
const counterMean = (cell: Cell): number =>
  cell("mean", -1) > cell("mean") && !(cell("mean", 1) >= cell("mean")) ? 0 : cell("mean");

/** The one figure that stands for an imported bucket. NaN if it came with no method that gives one. */
const IMPORTED_VALUE: Record<MetricKind, (cell: Cell) => number> = {
  gauge: (cell) => known(cell("mean"), cell("last")),
  cumulative: (cell) => known(cell("last"), known(cell("max"), counterMean(cell))),
  delta: (cell) => known(cell("sum"), cell("mean") * cell("count")),
};

const TIMING_COLUMNS = ["count", "first", "last", "first_at", "last_at", "max_gap"];

/** What `bucketsFrom` reads of each track. */
export const BUCKET_COLUMNS: Record<"rollup" | "import", Record<MetricKind, string[]>> = {
  rollup: {
    gauge: [...TIMING_COLUMNS, "integral"],
    cumulative: [...TIMING_COLUMNS, "increase"],
    delta: [...TIMING_COLUMNS, "sum"],
  },
  import: {
    gauge: [...TIMING_COLUMNS, "integral", "mean", "sum"],
    cumulative: [...TIMING_COLUMNS, "increase", "mean", "sum", "max"],
    delta: [...TIMING_COLUMNS, "mean", "sum"],
  },
};

const AMOUNT_COLUMNS: Record<MetricKind, string> = { gauge: "integral", cumulative: "increase", delta: "sum" };

/** Overwrites the columns of `rows`. An imported row that gives no figure is left out. */
export function bucketsFrom(rows: Table, granularity: Micros, kind: MetricKind): Buckets {
  const { times } = rows;
  if (times.length === 0) return NO_BUCKETS;
  const [count, first, last, from, to, maxGap, amount] = [...TIMING_COLUMNS, AMOUNT_COLUMNS[kind]].map((name) =>
    rolledUpValues(rows, name),
  );
  const methods: Table["columns"] = from.includes(NaN) ? { ...rows.columns, mean: rolledUpValues(rows, "mean") } : {};
  const imported = new Float64Array(times.length);
  const scale = kind === "gauge" ? SECOND : 1;

  function takeImport(row: number): void {
    const value = IMPORTED_VALUE[kind]((method, step) => {
      const at = row + (step ?? 0);
      return times[at] === times[row] + (at - row) * granularity ? (methods[method]?.[at] ?? NaN) : NaN;
    });
    imported[row] = 1;
    from[row] = maxGap[row] = 0;
    to[row] = granularity - 1;
    first[row] = last[row] = kind === "delta" ? 0 : value;
    amount[row] = value * { gauge: granularity - 1, cumulative: 0, delta: 1 }[kind];
  }
  for (let row = 0; row < times.length; row++) {
    if (Number.isNaN(from[row])) takeImport(row);
    else amount[row] *= scale;
    from[row] += times[row];
    to[row] += times[row];
  }
  const buckets = { from, to, first, last, count, amount, maxGap, imported };
  if (!methods.mean) return buckets;
  return bucketsOf((name) => buckets[name].filter((_, row) => !(imported[row] && Number.isNaN(amount[row]))));
}

/** An imported bucket's points may be anywhere in it, so its first and last are taken to be inside `valid`. */
export function confineImports({ from, to, imported }: Buckets, valid: TimeRange): void {
  const last = from.length - 1;
  if (imported[0]) from[0] = Math.max(from[0], valid.start);
  if (imported[last]) to[last] = Math.min(to[last], valid.stop - 1);
}

/** Puts finer buckets in the place of each coarse one whose points they all have, and between the coarse ones. */
function refine(coarse: Buckets, { buckets: fine, keptFrom }: Layer): Buckets {
  if (coarse.from.length === 0) return fine;
  const { length } = fine.from;
  if (length === 0) return coarse;
  /** Rows of the fine buckets, and the complements of rows of the coarse. */
  const rows: number[] = [];
  let at = 0;
  /** The end of the latest coarse bucket that has no fine ones. */
  let bareUntil = NaN;
  for (let row = 0; row < coarse.from.length; row++) {
    const [from, to] = [coarse.from[row], coarse.to[row]];
    while (at < length && fine.to[at] < from) rows.push(at++);
    const first = at;
    // Granularities need not nest.
    let [count, straddles] = [0, fine.to[first - 1] >= from];
    for (; at < length && fine.from[at] <= to; at++) {
      count += fine.count[at];
      straddles ||= fine.from[at] < from || fine.to[at] > to;
    }
    // Where the fine ones begin, some are gone: an import has only those that were kept where it came from.
    const beginsLate = from === bareUntil && fine.from[first] > from;
    if (at === first) bareUntil = to + 1;
    const hasAll = Number.isNaN(count + coarse.count[row])
      ? at > first && from >= keptFrom && !beginsLate
      : count >= coarse.count[row];
    if (hasAll && !straddles) for (let one = first; one < at; one++) rows.push(one);
    else rows.push(~row);
  }
  while (at < length) rows.push(at++);
  return bucketsOf((name) => {
    const [column, coarser, finer] = [new Float64Array(rows.length), coarse[name], fine[name]];
    for (let to = 0; to < rows.length; to++) column[to] = rows[to] < 0 ? coarser[~rows[to]] : finer[rows[to]];
    return column;
  });
}

/** `layers` run from the coarsest to the finest. */
export const finestBuckets = (layers: Layer[]): Buckets => layers.reduce(refine, NO_BUCKETS);
