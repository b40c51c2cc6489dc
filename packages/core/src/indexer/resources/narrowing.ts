// Conditions that change no answer, but let an index find a project's revisions among all the others.
import { type Caller, projectOfCreator, spansProjects } from "../../base/index.ts";
import type { Dialect } from "../dialects.ts";
import { projectOfCreatorSql, type Sql, sql } from "../listing/sql.ts";
import type { ResourceFilter } from "./filter-tree.ts";

/** Met by every resource `r` of which `listableBy` lets the caller list a revision. No index serves its `OR`. */
export function withinReachOf(dialect: Dialect, caller: Caller): Sql[] {
  if (spansProjects(caller) || caller.listsEverything || !caller.project) return [];
  // MySQL runs a union once only if it stands in a FROM.
  return [
    sql`r.id IN (SELECT id FROM (
      SELECT resource_id AS id FROM resource_revision WHERE project_id = ${caller.project}
      UNION SELECT id FROM resource
        WHERE ${projectOfCreatorSql(dialect, sql`creator`)} IN (${caller.project}, ${projectOfCreator(caller.creator)})
    ) AS reached)`,
  ];
}

/** The first of a filter's conditions that every match meets and an index can look up, if it has one. */
export function indexedPartsOf(filter: ResourceFilter): ResourceFilter[] {
  if (filter.op === "and") return filter.filters.flatMap(indexedPartsOf).slice(0, 1);
  if (filter.op !== "=" && filter.op !== "in") return [];
  return filter.field === "id" || filter.field === "projectId" ? [filter] : [];
}
