import { z } from "zod";
import { type Caller, parseInput } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Dialect } from "../database.ts";
import { type Column, pagingFields, readPage, type SortKey } from "../listing/paging.ts";
import { allOf, attributeOf, equalities, inCodeOrder, listableBy, type Sql, sql } from "../listing/sql.ts";
import { canonicalUuid, shortText } from "../text.ts";
import { GENERIC_TYPE, type ResourceType } from "./attributes.ts";
import type { Resource, ResourceRef } from "./resource.ts";
import {
  IS_CURRENT,
  RESOURCE_COLUMNS,
  REVISIONS,
  type ResourceRow,
  readResource,
  resourceFromRow,
  withMetrics,
} from "./rows.ts";
import { readResourceType } from "./types.ts";

const DEFAULT_SORT: SortKey[] = [{ key: "revisionStart" }, { key: "startedAt" }];

/** The fields of a type's resources, by their names in `Resource`; an attribute is "attributes.NAME". */
function columnsOf(dialect: Dialect, type: ResourceType): Map<string, Column> {
  const text = (value: Sql, nullable = false): Column => ({ value: inCodeOrder(dialect, value), nullable });
  const columns = new Map<string, Column>([
    ["id", { value: sql`r.id` }],
    ["type", text(sql`r.type_name`)],
    ["originalId", text(sql`r.original_id`)],
    ["creator", text(sql`r.creator`)],
    ["userId", text(sql`v.user_id`, true)],
    ["projectId", text(sql`v.project_id`, true)],
    ["startedAt", { value: sql`v.started_at` }],
    ["endedAt", { value: sql`v.ended_at`, nullable: true }],
    ["revision", { value: sql`v.number` }],
    ["revisionStart", { value: sql`v.revision_start` }],
    ["revisionEnd", { value: sql`v.revision_end`, nullable: true }],
  ]);
  for (const [name, definition] of Object.entries(type.attributes)) {
    const numeric = definition.type === "number" || definition.type === "datetime";
    const value = attributeOf(dialect, name, numeric ? "number" : "text");
    columns.set(`attributes.${name}`, numeric ? { value, nullable: true } : text(value, true));
  }
  return columns;
}

const pageSchema = z.strictObject({
  /** The last row of the page before. Without a revision, the resource's current one. */
  marker: z.strictObject({ id: shortText, revision: z.int32().optional() }).optional(),
  ...pagingFields,
});

const resourceListSchema = pageSchema.extend({
  /** "generic" lists every type. */
  type: shortText.default(GENERIC_TYPE),
  projectId: shortText.optional(),
  /** Gives every revision, each to those who could read the resource then. */
  history: z.boolean().default(false),
  /** Includes Orzo's own resources. */
  internal: z.boolean().default(false),
});

export type ResourcePage = z.input<typeof pageSchema>;
export type ResourceListQuery = z.input<typeof resourceListSchema>;

function markerOf({ id, revision }: NonNullable<ResourcePage["marker"]>) {
  const which = revision === undefined ? IS_CURRENT : sql`v.number = ${revision}`;
  const label = revision === undefined ? id : `${id}@${revision}`;
  return { where: allOf([sql`r.id = ${canonicalUuid(id) ?? id}`, which]), label };
}

/** Every list of resources is this query. `scope` and `filters` speak of the resource `r` and its revision `v`. */
async function selectRevisions(
  core: Core,
  { typeName, scope, filters }: { typeName: string; scope: Sql; filters: Sql[] },
  { sort = DEFAULT_SORT, limit, marker }: ResourcePage,
): Promise<Resource[]> {
  const { dialect, queries } = core.database;
  const columns = columnsOf(dialect, await readResourceType(queries, typeName));
  const rows = await readPage<ResourceRow>(
    queries,
    {
      select: RESOURCE_COLUMNS,
      from: REVISIONS,
      scope: typeName === GENERIC_TYPE ? scope : allOf([scope, sql`r.type_name = ${typeName}`]),
      filters,
      columnOf: (key) => columns.get(key),
      uniqueKeys: ["id", "revision"],
    },
    { sort, limit, marker: marker && markerOf(marker) },
  );
  return withMetrics(queries, rows.map(resourceFromRow));
}

export async function listResources(core: Core, caller: Caller, input: ResourceListQuery = {}): Promise<Resource[]> {
  const { type, projectId, history, internal, ...page } = parseInput(resourceListSchema, input);
  const filters = equalities({ "v.project_id": projectId });
  if (!history) filters.push(IS_CURRENT);
  if (!internal) filters.push(sql`NOT r.internal`);
  const scope = listableBy(core.database.dialect, caller, sql`r.creator`);
  return selectRevisions(core, { typeName: type, scope, filters }, page);
}

/** Every revision, oldest first by default, for those who may read the resource now. */
export async function resourceHistory(
  core: Core,
  caller: Caller,
  ref: ResourceRef,
  input: ResourcePage = {},
): Promise<Resource[]> {
  const page = parseInput(pageSchema, input);
  const { id, type } = await readResource(core.database.queries, caller, ref);
  return selectRevisions(core, { typeName: type, scope: sql`r.id = ${id}`, filters: [] }, page);
}
