import type { Micros } from "../../base/index.ts";
import { SHARD_SIZE } from "../../indexer/catalog/shard.ts";
import type { Database } from "../../indexer/database.ts";
import { type ArchivePolicy, policyFromRow } from "../../indexer/policies/policy.ts";
import type { Snapshot } from "../snapshot.ts";

export interface LiveSeries {
  series: number;
  policy: ArchivePolicy;
  newest: Micros | null;
}

/** The series of a shard that have a metric, in order, with what their retention depends on. */
export async function liveSeriesOf(database: Database, snapshot: Snapshot, shard: number): Promise<LiveSeries[]> {
  const [metrics, policies] = await database.snapshot(async (tx) => {
    const series = { gte: shard * SHARD_SIZE, lt: (shard + 1) * SHARD_SIZE };
    const metrics = await tx.metric.findMany({
      where: { series },
      select: { series: true, policyName: true },
      orderBy: { series: "asc" },
    });
    return [metrics, await tx.archivePolicy.findMany({ where: { metrics: { some: { series } } } })] as const;
  });
  const byName = new Map(policies.map((row) => [row.name, policyFromRow(row)]));
  const newest = await Promise.all(metrics.map(({ series }) => snapshot.retentionAnchor(series)));
  return metrics.flatMap(({ series, policyName }, at) => {
    const policy = byName.get(policyName);
    return policy ? [{ series, policy, newest: newest[at] }] : [];
  });
}
