import {
  type Caller,
  describeTime,
  floorTo,
  isAdmin,
  type Micros,
  OrzoError,
  requirePermission,
  type TimeRange,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Metric } from "../indexer/metrics/metric.ts";
import { UnknownMetrics } from "./types.ts";

export interface Erasure extends TimeRange {
  erasedBy: string;
  erasedAt: Micros;
}

/** A rolled-up bucket has no points left to recompute it from, so it goes whole or stays whole. */
function requireWholeBuckets(metric: Metric, seal: Micros, field: keyof TimeRange, edge: Micros): void {
  for (const { granularity } of metric.policy.definition) {
    const bucket = floorTo(edge, granularity);
    if (bucket === edge || edge >= floorTo(seal, granularity)) continue;
    const [from, to] = [bucket, bucket + granularity].map(describeTime);
    const problem = `this cuts the rolled-up bucket from ${from} to ${to}; use one of those times`;
    throw new OrzoError("invalid", `${field}: ${problem}`, { field: [field] });
  }
}

const finiteOrNull = (time: Micros) => (Number.isFinite(time) ? time : null);

/**
 * Erases a metric's points in the range, and the stored buckets that start in it, and records who did.
 * Later writes to the range are kept, and what had expired stays so.
 */
export async function eraseMeasures(
  core: Core,
  caller: Caller,
  metric: Metric,
  { start, stop }: TimeRange,
): Promise<void> {
  requirePermission(isAdmin(caller), "delete measures");
  if (!(Math.max(start, 0) < stop)) throw new OrzoError("invalid", "stop: must be after start", { field: ["stop"] });
  const { series } = metric;
  const anchor = (await core.measures.read((snapshot) => snapshot.retentionAnchor(series))) ?? 0;
  const record = {
    metricId: metric.id,
    rangeStart: finiteOrNull(start),
    rangeStop: finiteOrNull(stop),
    erasedBy: caller.creator,
    erasedAt: core.clock(),
  };
  await core.measures.write(async (view) => {
    if (view.isRetired(series)) throw new UnknownMetrics([{ id: metric.id }]);
    requireWholeBuckets(metric, view.sealOf(series), "start", start);
    requireWholeBuckets(metric, view.sealOf(series), "stop", stop);
    return {
      entries: [],
      tombstones: [{ series, start, stop }],
      seriesChanges: [{ series, anchor }],
      alongside: async (tx) => void (await tx.erasure.create({ data: record })),
    };
  });
}

const MAX_LISTED = 1000;

/** The latest erasures of a metric, which need not exist any more; newest first. */
export async function listErasures(core: Core, caller: Caller, metricId: string): Promise<Erasure[]> {
  requirePermission(isAdmin(caller), "see deletions of measures");
  const rows = await core.database.queries.erasure.findMany({
    where: { metricId },
    orderBy: { id: "desc" },
    take: MAX_LISTED,
  });
  return rows.map((row) => ({
    start: Number(row.rangeStart ?? -Infinity),
    stop: Number(row.rangeStop ?? Infinity),
    erasedBy: row.erasedBy,
    erasedAt: Number(row.erasedAt),
  }));
}
