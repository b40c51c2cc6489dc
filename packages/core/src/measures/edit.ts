// Commits other than raw points: tombstones, and ready-made roll-up rows.
import {
  type Caller,
  describeTime,
  floorTo,
  isAdmin,
  type Micros,
  mayWrite,
  OrzoError,
  requirePermission,
  SECOND,
  type TimeRange,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import type { CatalogView } from "../indexer/catalog/view.ts";
import type { Metric } from "../indexer/metrics/metric.ts";
import { isAggregationMethod } from "../series/methods.ts";
import { orderRows, type Table } from "../series/table.ts";
import { UnknownMetrics, type WriteOptions } from "./types.ts";

function requireLive(view: CatalogView, metric: Metric): void {
  if (view.isRetired(metric.series)) throw new UnknownMetrics([{ id: metric.id }]);
}

/** A rolled-up bucket has no points left to recompute it from, so it goes whole or stays whole. */
function requireWholeBuckets(metric: Metric, seal: Micros, field: keyof TimeRange, edge: Micros): void {
  for (const { granularity } of metric.policy.definition) {
    const bucket = floorTo(edge, granularity);
    if (bucket === edge || edge >= floorTo(seal, granularity)) continue;
    const [from, to] = [bucket, bucket + granularity].map(describeTime);
    throw new OrzoError(
      "invalid",
      `${field}: this cuts the rolled-up bucket from ${from} to ${to}; use one of those times`,
      {
        field: [field],
      },
    );
  }
}

/** Erases a metric's points in the range, and the stored buckets that start in it. Later writes are not affected. */
export async function eraseMeasures(
  core: Core,
  caller: Caller,
  metric: Metric,
  range: TimeRange,
  { alongside }: Pick<WriteOptions, "alongside"> = {},
): Promise<void> {
  requirePermission(isAdmin(caller), "delete measures");
  if (!(Math.max(range.start, 0) < range.stop))
    throw new OrzoError("invalid", "stop: must be after start", { field: ["stop"] });
  await core.measures.write(async (view) => {
    requireLive(view, metric);
    for (const field of ["start", "stop"] as const) {
      requireWholeBuckets(metric, view.sealOf(metric.series), field, range[field]);
    }
    return { entries: [], tombstones: [{ series: metric.series, start: range.start, stop: range.stop }], alongside };
  });
}

export interface RollupImport {
  metric: Metric;
  granularity: Micros;
  /** A row for each bucket, and a column for each method. A row replaces an earlier import of its bucket whole. */
  rows: Table;
}

function checkImport({ metric, granularity, rows }: RollupImport): void {
  const malformed = (problem: string) => new OrzoError("invalid", `Metric ${metric.id}: ${problem}`);
  if (!metric.policy.definition.some((item) => item.granularity === granularity)) {
    throw malformed(`its policy has no granularity of ${granularity / SECOND} s`);
  }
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
    checkImport(one);
  }
  const entries = imports
    .filter(({ rows }) => rows.times.length > 0)
    .map(({ metric, granularity, rows }) => ({ series: metric.series, granularity, table: orderRows(rows) }));
  await core.measures.write(async (view) => {
    for (const { metric } of imports) requireLive(view, metric);
    return { entries };
  });
}
