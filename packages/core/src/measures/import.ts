import { type Caller, type Micros, mayWrite, OrzoError, requirePermission, SECOND } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { SeriesChange } from "../indexer/catalog/changes.ts";
import type { SeriesState } from "../indexer/catalog/shard.ts";
import type { CatalogView } from "../indexer/catalog/view.ts";
import type { Metric } from "../indexer/metrics/metric.ts";
import { isAggregationMethod } from "../series/methods.ts";
import { orderRows, type Table } from "../series/table.ts";
import { RATE_WEIGHT, WEIGHT } from "./join.ts";
import { UnknownMetrics } from "./types.ts";

export interface RollupImport {
  metric: Metric;
  granularity: Micros;
  /**
   * A row for each bucket, and a column for each method. A row replaces an earlier import of its bucket whole.
   * Raw points in its bucket replace it in turn, unless it has a `weight`: then they are added to it.
   */
  rows: Table;
  /** Raw points before this time are refused from now on, so that a stray one can't replace a complete bucket. */
  closedBefore: Micros;
  /** The last imported measure, from which the first raw point's `rate:` counts. NaN if it is not known. */
  lastValue?: number;
}

/** The carry time of an imported measure: before every bucket, so that it counts in none. */
const BEFORE_ALL: Micros = -1;

/** Once raw points have been rolled up, the carry is one of those, and must stay. */
export const takesLastValue = ({ carryTime }: SeriesState): boolean => !(carryTime >= 0);

export const lastValueIn = ({ carryTime, carryValue }: SeriesState): number =>
  carryTime === BEFORE_ALL ? carryValue : NaN;

function check({ metric, granularity, rows, closedBefore }: RollupImport, now: Micros): void {
  const malformed = (problem: string) => new OrzoError("invalid", `Metric ${metric.id}: ${problem}`);
  if (!metric.policy.definition.some((item) => item.granularity === granularity)) {
    throw malformed(`its policy has no granularity of ${granularity / SECOND} s`);
  }
  if (!(Number.isSafeInteger(closedBefore) && closedBefore <= now))
    throw malformed("buckets in the future can't be closed");
  const stray = rows.times.findIndex((time) => !Number.isSafeInteger(time) || time < 0 || time % granularity !== 0);
  if (stray >= 0) throw malformed(`row ${stray} is not at the start of a bucket`);
  for (const [name, column] of Object.entries(rows.columns)) {
    if (!isAggregationMethod(name) && name !== WEIGHT && name !== RATE_WEIGHT)
      throw malformed(`${name} is not an aggregation method`);
    if (column.length !== rows.times.length) throw malformed(`the column ${name} is not as long as the times`);
  }
}

function changeOf(view: CatalogView, { metric: { series }, closedBefore, lastValue }: RollupImport): SeriesChange {
  const change = { series, seal: closedBefore };
  if (lastValue === undefined || !takesLastValue(view.stateOf(series))) return change;
  return { ...change, carryTime: Number.isNaN(lastValue) ? NaN : BEFORE_ALL, carryValue: lastValue || 0 };
}

/** Stores buckets that were aggregated elsewhere, all in one commit. */
export async function importRollups(core: Core, caller: Caller, imports: readonly RollupImport[]): Promise<void> {
  for (const one of imports) {
    requirePermission(mayWrite(caller, one.metric.creator), `add measures to the metric ${one.metric.id}`);
    check(one, core.clock());
  }
  const entries = imports
    .filter(({ rows }) => rows.times.length > 0)
    .map(({ metric, granularity, rows }) => ({ series: metric.series, granularity, table: orderRows(rows) }));
  await core.measures.write(async (view) => {
    const gone = imports.filter(({ metric }) => view.isRetired(metric.series));
    if (gone.length > 0) throw new UnknownMetrics(gone.map(({ metric }) => ({ id: metric.id })));
    return { entries, seriesChanges: imports.map((one) => changeOf(view, one)) };
  });
}
