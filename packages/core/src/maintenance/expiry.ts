import { type Caller, DAY, isAdmin, type Micros, requirePermission } from "../base/index.ts";
import type { Core } from "../core.ts";
import { join, sql } from "../indexer/listing/sql.ts";
import { removeMetrics } from "../indexer/metrics/rows.ts";
import { forgetHistoryBefore } from "../indexer/resources/events.ts";
import { lockResources } from "../indexer/resources/rows.ts";
import type { OnProgress } from "./progress.ts";

const RESOURCES_AT_ONCE = 100;
const EXAMPLES = 10;

/** How long things are kept; for ever where not given. */
export interface ExpiryRules {
  /** After a resource has ended. Its metrics and their measures go with it. */
  endedResources?: Micros;
  /** After a revision was replaced. */
  revisions?: Micros;
}

export interface ExpiryPreview {
  endedBefore: Micros | null;
  resources: number;
  metrics: number;
  /** The resources that ended last, which are the likeliest to be missed. */
  examples: { id: string; type: string; originalId: string; endedAt: Micros }[];
  replacedBefore: Micros | null;
  /** Those of the expiring resources aside. */
  revisions: number;
}

/** metricd's time can't leap ahead with a wrong clock, so nothing expires by a time much later than that. */
export async function expiryTime({ database, clock }: Core): Promise<Micros> {
  const { _max } = await database.queries.shard.aggregate({ _max: { tidiedAt: true } });
  return _max.tidiedAt ? Math.min(clock(), Number(_max.tidiedAt) + 2 * DAY) : clock();
}

async function cutoffs(core: Core, rules: ExpiryRules) {
  const now = await expiryTime(core);
  const before = (age?: Micros) => (age === undefined ? null : now - age);
  return { endedBefore: before(rules.endedResources), replacedBefore: before(rules.revisions) };
}

// No time is below 0, so with no cutoff these match nothing.
const ended = (before: Micros | null) => ({ revisionEnd: null, endedAt: { lt: before ?? 0 } });
const replaced = (before: Micros | null) => ({ revisionEnd: { lt: before ?? 0 } });

export async function previewExpiry(core: Core, caller: Caller, rules: ExpiryRules): Promise<ExpiryPreview> {
  requirePermission(isAdmin(caller), "expire resources");
  const { resourceRevision, metric } = core.database.queries;
  const { endedBefore, replacedBefore } = await cutoffs(core, rules);
  const where = ended(endedBefore);
  const latest = await resourceRevision.findMany({
    where,
    include: { resource: true },
    orderBy: { endedAt: "desc" },
    take: EXAMPLES,
  });
  return {
    endedBefore,
    resources: await resourceRevision.count({ where }),
    metrics: await metric.count({ where: { resource: { revisions: { some: where } } } }),
    examples: latest.map(({ resource: { id, typeName, originalId }, endedAt }) => ({
      id,
      type: typeName,
      originalId,
      endedAt: Number(endedAt),
    })),
    replacedBefore,
    revisions: await resourceRevision.count({
      where: { ...replaced(replacedBefore), resource: { revisions: { none: where } } },
    }),
  };
}

/** The resources that have such a revision, a few at a time, in one pass over the revisions. */
async function* resourcesWith(
  { database }: Core,
  where: ReturnType<typeof ended | typeof replaced>,
): AsyncIterable<string[]> {
  for (let after = 0; ; ) {
    const rows = await database.queries.resourceRevision.findMany({
      where: { ...where, id: { gt: after } },
      select: { id: true, resourceId: true },
      orderBy: { id: "asc" },
      take: RESOURCES_AT_ONCE,
    });
    if (rows.length === 0) return;
    yield [...new Set(rows.map((row) => row.resourceId))];
    after = rows[rows.length - 1].id;
  }
}

/** Deletes what `previewExpiry` shows, in small transactions, so it can be stopped and run again. */
export async function expire(core: Core, caller: Caller, rules: ExpiryRules, onProgress: OnProgress = () => {}) {
  requirePermission(isAdmin(caller), "expire resources");
  const { database } = core;
  const { endedBefore, replacedBefore } = await cutoffs(core, rules);
  const deleted = { resources: 0, revisions: 0 };

  for await (const ids of resourcesWith(core, ended(endedBefore))) {
    deleted.resources += await database.transaction(async (tx) => {
      const locked = [...(await lockResources(core, tx, caller, ids)).values()];
      const due = locked.filter(({ endedAt }) => (endedAt ?? Infinity) < (endedBefore ?? 0)).map(({ id }) => id);
      if (due.length === 0) return 0;
      await removeMetrics(tx, database.dialect, sql`resource_id IN (${join(due)})`);
      return (await tx.resource.deleteMany({ where: { id: { in: due } } })).count;
    });
    onProgress({ stage: "resources", done: deleted.resources, total: null });
  }

  for await (const ids of resourcesWith(core, replaced(replacedBefore))) {
    deleted.revisions += await database.transaction(async (tx) => {
      let forgotten = 0;
      for (const id of (await lockResources(core, tx, caller, ids)).keys()) {
        forgotten += await forgetHistoryBefore(tx, id, replacedBefore ?? 0);
      }
      return forgotten;
    });
    onProgress({ stage: "revisions", done: deleted.revisions, total: null });
  }
  return deleted;
}
