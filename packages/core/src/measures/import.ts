import { type Caller, type Micros, mayWrite, OrzoError, requirePermission, SECOND } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Metric } from "../indexer/metrics/metric.ts";
import { isAggregationMethod } from "../series/methods.ts";
import { orderRows, type Table } from "../series/table.ts";
import { UnknownMetrics } from "./types.ts";

export interface RollupImport {
  metric: Metric;
  granularity: Micros;
  /** A row for each bucket, and a column for each method. A row replaces an earlier import of its bucket whole. */
  rows: Table;
  /** Raw points before this time are refused from now on, so that a stray one can't replace a complete bucket. */
  closedBefore: Micros;
}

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
    if (!isAggregationMethod(name)) throw malformed(`${name} is not an aggregation method`);
    if (column.length !== rows.times.length) throw malformed(`the column ${name} is not as long as the times`);
  }
}

/** Stores buckets that were aggregated elsewhere. Each stands unless Orzo has, or gets, raw points in it. */
export async function importRollups(core: Core, caller: Caller, imports: readonly RollupImport[]): Promise<void> {
  for (const one of imports) {
    requirePermission(mayWrite(caller, one.metric.creator), `add measures to the metric ${one.metric.id}`);
    check(one, core.clock());
  }
  const entries = imports
    .filter(({ rows }) => rows.times.length > 0)
    .map(({ metric, granularity, rows }) => ({ series: metric.series, granularity, table: orderRows(rows) }));
  const seriesChanges = imports.map(({ metric, closedBefore }) => ({ series: metric.series, seal: closedBefore }));
  await core.measures.write(async (view) => {
    const gone = imports.filter(({ metric }) => view.isRetired(metric.series));
    if (gone.length > 0) throw new UnknownMetrics(gone.map(({ metric }) => ({ id: metric.id })));
    return { entries, seriesChanges };
  });
}
