import { type Caller, isAdmin, requirePermission, slices, sumOf } from "../base/index.ts";
import { listNodes } from "../cluster/index.ts";
import type { Core } from "../core.ts";
import { MAX_SQL_LIST } from "../indexer/database.ts";
import { rowCountOf } from "./format/object-index.ts";
import type { Snapshot } from "./snapshot.ts";
import type { StoreStatus } from "./types.ts";

async function backlogBySeries(snapshot: Snapshot): Promise<Map<number, number>> {
  const counts = new Map<number, number>();
  for (const index of await Promise.all(snapshot.view.incoming.map((commit) => snapshot.index(commit)))) {
    index?.chunks.series.forEach((series, chunk) => {
      counts.set(series, (counts.get(series) ?? 0) + rowCountOf(index, chunk));
    });
  }
  return counts;
}

async function byMetricId({ database }: Core, counts: Map<number, number>): Promise<Record<string, number>> {
  const byMetric: Record<string, number> = {};
  for (const numbers of slices([...counts.keys()], MAX_SQL_LIST)) {
    const metrics = await database.queries.metric.findMany({
      where: { series: { in: numbers }, internal: false },
      select: { id: true, series: true },
    });
    for (const { id, series } of metrics) byMetric[id] = counts.get(series) ?? 0;
  }
  return byMetric;
}

export async function storeStatus(core: Core, caller: Caller, { details = false } = {}): Promise<StoreStatus> {
  requirePermission(isAdmin(caller), "see the store's status");
  const [view, counts] = await core.measures.read(
    async (snapshot) => [snapshot.view, await backlogBySeries(snapshot)] as const,
  );
  const nodes = await listNodes(core, caller);
  const blocks = [...view.blocks.values()].flat();
  return {
    backlog: {
      measures: view.backlog,
      metrics: counts.size,
      objects: view.incoming.length,
      bytes: sumOf(view.incoming, (commit) => commit.size),
      oldestAt: view.incoming[0]?.committedAt ?? null,
      ...(details && { byMetric: await byMetricId(core, counts) }),
    },
    blocks: { count: blocks.length, bytes: sumOf(blocks, (block) => block.size) },
    processors: nodes.filter(({ alive, roles }) => alive && roles.includes("metricd")).map(({ id }) => id),
    damage: [...view.damage.values()],
  };
}
