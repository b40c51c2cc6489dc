import { z } from "zod";
import {
  type Caller,
  mayCreate,
  mayDelete,
  mayRead,
  mayWrite,
  parseInput,
  requirePermission,
  slices,
} from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { isUniqueViolation, MAX_SQL_LIST, type Queries } from "../database.ts";
import { Missing, NameTaken, UnknownResources } from "../errors.ts";
import { sql } from "../listing/sql.ts";
import { lockResource, lockResources, readResource } from "../resources/rows.ts";
import { canonicalUuid, isStorable } from "../text.ts";
import { findMetric, type ListedMetric } from "./list.ts";
import type { Metric, MetricRef } from "./metric.ts";
import { insertMetrics, type MetricDraft, removeMetrics } from "./rows.ts";
import {
  type MetricChange,
  metricChangeSchema,
  type NewMetric,
  newMetricSchema,
  type WantedMetric,
  wantedMetricSchema,
} from "./schemas.ts";

export async function createMetric(core: Core, caller: Caller, input: NewMetric): Promise<Metric> {
  requirePermission(mayCreate(caller), "create metrics");
  const draft = parseInput(newMetricSchema, input);
  try {
    return await core.database.transaction(async (tx) => {
      const resource = draft.resourceId ? await lockResource(core, tx, caller, { id: draft.resourceId }) : null;
      const internal = resource?.internal ?? false;
      const [metric] = await insertMetrics(tx, [{ ...draft, creator: caller.creator, internal }]);
      return { ...metric, ownerProject: resource?.projectId ?? null };
    });
  } catch (error) {
    throw isUniqueViolation(error) ? new NameTaken("Named metric", draft.name ?? "") : error;
  }
}

async function lookUp(queries: Queries, ref: MetricRef): Promise<ListedMetric | undefined> {
  const id = canonicalUuid("id" in ref ? ref.id : ref.resourceId);
  if (id === null) return undefined;
  if ("id" in ref) return findMetric(queries, sql`m.id = ${id}`);
  return isStorable(ref.name) ? findMetric(queries, sql`m.resource_id = ${id} AND m.name = ${ref.name}`) : undefined;
}

export async function getMetric(core: Core, caller: Caller, ref: MetricRef): Promise<ListedMetric> {
  const { queries } = core.database;
  const metric = await lookUp(queries, ref);
  if (metric && mayRead(caller, metric.creator, metric.ownerProject)) return metric;
  // Another project's resource is missing, whichever of its metrics is asked for.
  if ("resourceId" in ref) await readResource(queries, caller, { id: ref.resourceId });
  requirePermission(!metric, "read this metric");
  throw new Missing("Metric", "id" in ref ? ref.id : ref.name);
}

export async function updateMetric(
  core: Core,
  caller: Caller,
  ref: MetricRef,
  input: MetricChange,
): Promise<ListedMetric> {
  const data = parseInput(metricChangeSchema, input);
  const { id, creator } = await getMetric(core, caller, ref);
  requirePermission(mayWrite(caller, creator), "change this metric");
  await core.database.transaction((tx) => tx.metric.updateMany({ where: { id }, data }));
  return getMetric(core, caller, { id });
}

/** Its measures are unreadable at once, and metricd purges them. */
export async function deleteMetric(core: Core, caller: Caller, ref: MetricRef): Promise<void> {
  const { id, creator } = await getMetric(core, caller, ref);
  requirePermission(mayDelete(caller, creator), "delete this metric");
  await core.database.transaction((tx) => removeMetrics(tx, core.database.dialect, sql`id = ${id}`));
}

const wantedMetricsSchema = z.array(wantedMetricSchema);

const keyOf = (metric: { resourceId: string | null; name: string | null }) => `${metric.resourceId}/${metric.name}`;

/** Creates those that are missing, all or none, and leaves the others as they are. Throws UnknownResources. */
export async function ensureMetrics(core: Core, caller: Caller, input: WantedMetric[]): Promise<void> {
  requirePermission(mayCreate(caller), "create metrics");
  const wanted = parseInput(wantedMetricsSchema, input);
  const resourceIds = [...new Set(wanted.map((metric) => metric.resourceId))];
  await core.database.transaction(async (tx) => {
    const resources = await lockResources(core, tx, caller, resourceIds);
    const unknown = resourceIds.filter((id) => !resources.has(id));
    if (unknown.length > 0) throw new UnknownResources(unknown);

    const present = new Set<string>();
    for (const some of slices(resourceIds, MAX_SQL_LIST)) {
      const select = { resourceId: true, name: true };
      const rows = await tx.metric.findMany({ where: { resourceId: { in: some } }, select });
      for (const row of rows) present.add(keyOf(row));
    }
    const drafts: MetricDraft[] = [];
    for (const metric of wanted) {
      if (present.has(keyOf(metric))) continue;
      present.add(keyOf(metric));
      drafts.push({
        ...metric,
        creator: caller.creator,
        internal: resources.get(metric.resourceId)?.internal ?? false,
      });
    }
    await insertMetrics(tx, drafts);
  });
}
