import { OrzoError, slices } from "../../base/index.ts";
import { announceRenaming } from "../catalog/changes.ts";
import { MAX_SQL_LIST, type Queries } from "../database.ts";
import { BrokenReference, NameTaken } from "../errors.ts";
import { insertMetrics } from "../metrics/rows.ts";
import type { ResourceMetric } from "../metrics/schemas.ts";
import type { Resource } from "./resource.ts";
import { byName } from "./rows.ts";

function checkDistinct(kept: Resource["metrics"], added: ResourceMetric[]): void {
  const names = new Set(kept.map((metric) => metric.name));
  const ids = new Set<string>();
  for (const { name, id } of added) {
    if (names.has(name)) throw new NameTaken("Named metric", name);
    if (id && ids.has(id)) throw new OrzoError("invalid", `Metric ${id} is given two names`, { field: ["metrics"] });
    names.add(name);
    if (id) ids.add(id);
  }
}

/**
 * Gives a locked resource more metrics or, with `replace`, only these; returns all that it then has.
 * New metrics belong to the resource's creator, and existing ones must. It may lock the catalog, so call it last.
 */
export async function setMetrics(
  tx: Queries,
  resource: Resource,
  metrics: ResourceMetric[],
  replace: boolean,
): Promise<Resource["metrics"]> {
  const { id: resourceId, creator, internal } = resource;
  const attached = metrics.flatMap(({ id, name }) => (id ? [{ id, name }] : []));
  const attachedIds = new Set(attached.map((metric) => metric.id));
  const kept = replace ? [] : resource.metrics.filter((metric) => !attachedIds.has(metric.id));
  checkDistinct(kept, metrics);

  // Detach first, so that two metrics can swap names.
  const detached = resource.metrics.filter((metric) => replace || attachedIds.has(metric.id));
  for (const ids of slices(detached, MAX_SQL_LIST)) {
    const where = { resourceId, id: { in: ids.map((metric) => metric.id) } };
    await tx.metric.updateMany({ where, data: { resourceId: null } });
  }
  for (const { id, name } of attached) {
    const { count } = await tx.metric.updateMany({ where: { id, creator }, data: { resourceId, name, internal } });
    if (count === 0) throw new BrokenReference("Metric", id, "metrics");
  }
  const fresh = metrics.filter((metric) => !metric.id);
  const drafts = fresh.map((metric) => ({ resourceId, creator, internal, ...metric }));
  const created = (await insertMetrics(tx, drafts)).map(({ id }, index) => ({ id, name: fresh[index].name }));
  if (detached.length > 0 || attached.length > 0) await announceRenaming(tx);
  return byName([...kept, ...attached, ...created]);
}
