import { z } from "zod";
import { type Caller, parseInput } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { pagingFields, readPage, type SortKey } from "../listing/paging.ts";
import { allOf, equalities, listableBy, type Sql, sql } from "../listing/sql.ts";
import { resourceHoldsWord, wordsOf } from "../listing/words.ts";
import { canonicalUuid, shortText } from "../text.ts";
import { GENERIC_TYPE } from "./attributes.ts";
import { fieldsOf } from "./fields.ts";
import { resourceFilterSchema } from "./filter-tree.ts";
import type { Resource, ResourceRef } from "./resource.ts";
import {
  hasType,
  IS_CURRENT,
  RESOURCE_COLUMNS,
  REVISIONS,
  type ResourceRow,
  readResource,
  resourceFromRow,
  withMetrics,
} from "./rows.ts";
import { runSearch, type Search } from "./search.ts";
import { readResourceType } from "./types.ts";

const DEFAULT_SORT: SortKey[] = [{ key: "revisionStart" }, { key: "startedAt" }];

const pageSchema = z.strictObject({
  /** The last row of the page before. Without a revision, the resource's current one. */
  marker: z.strictObject({ id: shortText, revision: z.int32().optional() }).optional(),
  ...pagingFields,
});

const resourceListSchema = pageSchema.extend({
  /** "generic" lists every type. */
  type: shortText.default(GENERIC_TYPE),
  projectId: shortText.optional(),
  /** Words that must each be in the resource's name or id. */
  search: shortText.default(""),
  filter: resourceFilterSchema.optional(),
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
  { typeName, scope, filters, ...search }: { typeName: string; scope: Sql; filters: Sql[] } & Omit<Search, "type">,
  { sort = DEFAULT_SORT, limit, marker }: ResourcePage,
): Promise<Resource[]> {
  const { dialect, queries } = core.database;
  const type = await readResourceType(queries, typeName);
  const fields = fieldsOf(dialect, type);
  const listing = {
    dialect,
    select: RESOURCE_COLUMNS,
    from: REVISIONS,
    scope: allOf([scope, hasType(typeName)]),
    columnOf: (key: string) => fields.get(key),
    uniqueKeys: ["id", "revision"],
  };
  const page = { sort, limit, marker: marker && markerOf(marker) };
  const rows = await runSearch(core, { type, ...search }, (reader, matches) =>
    readPage<ResourceRow>(reader, { ...listing, filters: [...filters, matches] }, page),
  );
  return withMetrics(queries, rows.map(resourceFromRow));
}

export async function listResources(core: Core, caller: Caller, input: ResourceListQuery = {}): Promise<Resource[]> {
  const { type, projectId, search, filter, history, internal, ...page } = parseInput(resourceListSchema, input);
  const filters = equalities({ "v.project_id": projectId });
  filters.push(...wordsOf(search).map((word) => resourceHoldsWord(core.database.dialect, word)));
  if (!history) filters.push(IS_CURRENT);
  if (!internal) filters.push(sql`NOT r.internal`);
  const scope = listableBy(core.database.dialect, caller, sql`r.creator`);
  return selectRevisions(core, { typeName: type, scope, filters, filter, caller, currentOnly: !history }, page);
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
  return selectRevisions(core, { typeName: type, scope: sql`r.id = ${id}`, filters: [], filter: undefined }, page);
}
