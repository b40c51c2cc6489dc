import { type Caller, isAdmin, requirePermission, slices, sumOf } from "../base/index.ts";
import { listNodes } from "../cluster/index.ts";
import type { Core } from "../core.ts";
import { MAX_SQL_LIST } from "../indexer/database.ts";
import { ownSeries } from "../indexer/metrics/own.ts";
import { rowCountOf } from "./format/object-index.ts";
import type { Snapshot } from "./snapshot.ts";
import type { StoreStatus } from "./types.ts";

/** Orzo's own measures are left out, and so are the commits that hold nothing else. */
async function backlogOf({ database }: Core, snapshot: Snapshot) {
  const { view } = snapshot;
  const own = view.incoming.length > 0 ? await ownSeries(database.queries) : new Set();
  const indexes = await Promise.all(view.incoming.map((commit) => snapshot.index(commit)));
  const counts = new Map<number, number>();
  let measures = view.backlog;
  const commits = view.incoming.filter((commit, at) => {
    const index = indexes[at];
    let ownRows = 0;
    index?.chunks.series.forEach((series, chunk) => {
      if (own.has(series)) ownRows += rowCountOf(index, chunk);
      else counts.set(series, (counts.get(series) ?? 0) + rowCountOf(index, chunk));
    });
    measures -= ownRows;
    return ownRows === 0 || ownRows < commit.rowCount;
  });
  return { view, measures, counts, commits };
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
  const { view, measures, counts, commits } = await core.measures.read((snapshot) => backlogOf(core, snapshot));
  const nodes = await listNodes(core, caller);
  const blocks = [...view.blocks.values()].flat();
  return {
    backlog: {
      measures,
      metrics: counts.size,
      objects: commits.length,
      bytes: sumOf(commits, (commit) => commit.size),
      oldestAt: commits[0]?.committedAt ?? null,
      ...(details && { byMetric: await byMetricId(core, counts) }),
    },
    blocks: { count: blocks.length, bytes: sumOf(blocks, (block) => block.size) },
    processors: nodes.filter(({ alive, roles }) => alive && roles.includes("metricd")).map(({ id }) => id),
    damage: [...view.damage.values()],
  };
}
