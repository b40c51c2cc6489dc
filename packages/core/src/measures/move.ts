import { setTimeout as sleep } from "node:timers/promises";
import { ALL_TIME, type Caller, mayWrite, OrzoError, requirePermission } from "../base/index.ts";
import type { Core } from "../core.ts";
import { allocateSeries, changeSeries, takeNumber } from "../indexer/catalog/changes.ts";
import { Outdated } from "../indexer/catalog/commit.ts";
import { STATUS } from "../indexer/catalog/shard.ts";
import type { Queries } from "../indexer/database.ts";
import { BrokenReference, getMetric, listPolicies, type Metric, type MetricRef } from "../indexer/index.ts";
import { ObjectNotFound } from "../storage/index.ts";
import { convert, type HistoryGap, loadStored } from "./convert.ts";
import { chunksOf, decodeIndex } from "./format/object-index.ts";

/** Every node's commits wait meanwhile, so slower storage makes the move start again instead. */
const MAX_LOCKED_READ_MS = 1000;

/** Whether a commit after the number `since` may hold anything of the series. */
async function wasWritten({ measures }: Core, tx: Queries, series: number, since: number): Promise<boolean> {
  const commits = await tx.storedObject.findMany({
    where: { kind: "incoming", lastCommit: { gt: since }, firstSeries: { lte: series }, lastSeries: { gte: series } },
  });
  for (const { name, indexSize, size } of commits) {
    try {
      // Past the cache, which would ask the indexer about a missing object while this transaction holds it.
      const bytes = await Promise.race([
        measures.storage.read(name, 0, indexSize),
        sleep(MAX_LOCKED_READ_MS, null, { ref: false }),
      ]);
      if (!bytes) return true;
      const index = decodeIndex(bytes, size);
      if (chunksOf(index, series).length > 0 || index.tombstones.some((one) => one.series === series)) return true;
    } catch (error) {
      if (error instanceof ObjectNotFound) return true;
      throw error;
    }
  }
  return false;
}

/** Points the metric at its new series, unless the old one has changed since the number `since`. */
async function switchSeries(
  core: Core,
  tx: Queries,
  metric: Metric,
  data: { series: number; policyName: string },
  since: number,
) {
  const { series } = metric;
  const { count } = await tx.metric.updateMany({ where: { series }, data: { ...data, previousSeries: series } });
  const { head, collectedThrough } = await takeNumber(tx);
  if (count === 0 || collectedThrough > since || (await wasWritten(core, tx, series, since))) throw new Outdated();
  await changeSeries(tx, head, [{ series, status: STATUS.moved }]);
}

/**
 * Gives a metric another policy, in one commit that copies its history into a new series. Raw points carry over, and so
 * do older buckets wherever the new granularities are multiples of the old. Returns what could not be worked out.
 */
export async function moveMetric(
  core: Core,
  caller: Caller,
  ref: MetricRef,
  policyName: string,
): Promise<HistoryGap[]> {
  const { id, creator, policy: current } = await getMetric(core, caller, ref);
  requirePermission(mayWrite(caller, creator), "change this metric");
  const policy = (await listPolicies(core, caller)).find(({ name }) => name === policyName);
  if (!policy) throw new BrokenReference("Archive policy", policyName, "policyName");
  if (policy.name === current.name) return [];

  const series = await core.database.transaction((tx) => allocateSeries(tx, 1));
  const { gaps } = await core.measures.write(async () => {
    const metric = await getMetric(core, caller, { id });
    return core.measures.read(async (snapshot) => {
      const stored = await loadStored(snapshot, metric);
      const [damage] = snapshot.damageTo(metric.series, ALL_TIME);
      if (damage) throw new OrzoError("conflict", `The metric can't move while ${damage.objectName} is damaged`);
      const { tables, state, gaps } = convert(stored, policy);
      return {
        entries: tables.map((table) => ({ series, ...table })),
        seriesChanges: [{ series, ...state }],
        alongside: (tx: Queries) => switchSeries(core, tx, metric, { series, policyName }, snapshot.view.marks.head),
        gaps,
      };
    });
  });
  return gaps;
}
