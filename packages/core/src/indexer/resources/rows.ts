import { type Caller, groupBy, mayRead, mayWrite, requirePermission, slices } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { MAX_SQL_LIST, type Queries } from "../database.ts";
import { Missing } from "../errors.ts";
import { selectMany } from "../listing/select-many.ts";
import { allOf, isAmong, join, lockRows, type Sql, sql } from "../listing/sql.ts";
import { canonicalUuid, compareText } from "../text.ts";
import { GENERIC_TYPE } from "./attributes.ts";
import type { Resource, ResourceRef } from "./resource.ts";

export interface ResourceRow {
  id: string;
  type_name: string;
  original_id: string;
  creator: string;
  internal: boolean | number | bigint;
  number: number | bigint;
  revision_start: bigint;
  revision_end: bigint | null;
  user_id: string | null;
  project_id: string | null;
  started_at: bigint;
  ended_at: bigint | null;
  attributes?: string;
}

export const COLUMNS_BUT_ATTRIBUTES = sql`r.id, r.type_name, r.original_id, r.creator, r.internal, v.number,
  v.revision_start, v.revision_end, v.user_id, v.project_id, v.started_at, v.ended_at`;

export const RESOURCE_COLUMNS = sql`${COLUMNS_BUT_ATTRIBUTES}, v.attributes`;

/** One row for each revision `v` of each resource `r`. */
export const REVISIONS = sql`resource r JOIN resource_revision v ON v.resource_id = r.id`;

export const IS_CURRENT = sql`v.revision_end IS NULL`;

export const hasType = (name: string): Sql => (name === GENERIC_TYPE ? allOf([]) : sql`r.type_name = ${name}`);

const timeOrNull = (time: bigint | null) => (time === null ? null : Number(time));

/** Without its metrics, which `withMetrics` adds. */
export const resourceFromRow = (row: ResourceRow): Resource => ({
  id: row.id,
  type: row.type_name,
  originalId: row.original_id,
  creator: row.creator,
  internal: Boolean(row.internal),
  revision: Number(row.number),
  revisionStart: Number(row.revision_start),
  revisionEnd: timeOrNull(row.revision_end),
  userId: row.user_id,
  projectId: row.project_id,
  startedAt: Number(row.started_at),
  endedAt: timeOrNull(row.ended_at),
  attributes: row.attributes ? JSON.parse(row.attributes) : {},
  metrics: [],
});

export const byName = (metrics: Resource["metrics"]): Resource["metrics"] =>
  metrics.map(({ id, name }) => ({ id, name })).sort((a, b) => compareText(a.name, b.name));

export async function withMetrics(queries: Queries, resources: Resource[]): Promise<Resource[]> {
  const metrics = new Map<string, Resource["metrics"]>();
  for (const ids of slices([...new Set(resources.map((resource) => resource.id))], MAX_SQL_LIST)) {
    const rows = await queries.$queryRaw<{ id: string; name: string; resource_id: string }[]>`
      SELECT id, name, resource_id FROM metric WHERE resource_id IN (${join(ids)})`;
    for (const [id, its] of groupBy(rows, (row) => row.resource_id)) metrics.set(id, byName(its));
  }
  return resources.map((resource) => ({ ...resource, metrics: metrics.get(resource.id) ?? [] }));
}

/** As they are now, whoever is asking. At most MAX_SQL_LIST. */
async function selectResources(queries: Queries, ids: string[]): Promise<Resource[]> {
  const rows = await queries.$queryRaw<ResourceRow[]>`
    SELECT ${RESOURCE_COLUMNS} FROM ${REVISIONS} WHERE ${IS_CURRENT} AND r.id IN (${join(ids)})`;
  return rows.map(resourceFromRow);
}

async function selectResourcesAtOnce(tx: Queries, ids: string[]): Promise<Resource[]> {
  const rest = sql`FROM ${REVISIONS} WHERE ${IS_CURRENT} AND ${isAmong("sqlite", sql`r.id`, ids)}`;
  return (await selectMany<ResourceRow>(tx, "sqlite", RESOURCE_COLUMNS, rest)).map(resourceFromRow);
}

const isVisible = (caller: Caller, resource: Resource) => mayRead(caller, resource.creator, resource.projectId);

function demand(resource: Resource | undefined, { id, type = GENERIC_TYPE }: ResourceRef): Resource {
  if (resource && (type === GENERIC_TYPE || type === resource.type)) return resource;
  throw new Missing("Resource", id);
}

/** Without its metrics. A resource that the caller may not read counts as missing. */
export async function readResource(queries: Queries, caller: Caller, ref: ResourceRef): Promise<Resource> {
  const id = canonicalUuid(ref.id);
  const found = id === null ? [] : await selectResources(queries, [id]);
  const visible = found.find((resource) => isVisible(caller, resource));
  return demand(visible, ref);
}

/**
 * Locks resources for a change to their state or their metrics, and gives those that the caller can see, by id and
 * without their metrics. Throws if the caller may not change one of those. Lock resources before anything else.
 * One that is being created meanwhile counts as missing.
 */
export async function lockResources(
  core: Core,
  tx: Queries,
  caller: Caller,
  ids: string[],
): Promise<Map<string, Resource>> {
  const locked = new Map<string, Resource>();
  const { dialect } = core.database;
  const select = dialect === "sqlite" ? selectResourcesAtOnce : selectResources;
  // Always in one order, or two transactions could each wait for the other.
  for (const some of slices(ids.toSorted(), MAX_SQL_LIST)) {
    const rows = sql`SELECT id FROM resource WHERE id IN (${join(some)}) ORDER BY id`;
    const held = (await lockRows<{ id: string }>(tx, dialect, rows))?.map(({ id }) => id) ?? some;
    if (held.length === 0) continue;
    for (const resource of await select(tx, held)) {
      if (!isVisible(caller, resource)) continue;
      requirePermission(mayWrite(caller, resource.creator), `change resource ${resource.id}`);
      locked.set(resource.id, resource);
    }
  }
  return locked;
}

export async function lockResource(core: Core, tx: Queries, caller: Caller, ref: ResourceRef): Promise<Resource> {
  const id = canonicalUuid(ref.id);
  return demand(id === null ? undefined : (await lockResources(core, tx, caller, [id])).get(id), ref);
}
