import { pacer, SECOND } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Queries } from "../database.ts";
import { DIALECTS } from "../dialects.ts";
import { allOf, type Sql, sql } from "../listing/sql.ts";
import { MAX_SEARCH_SECONDS, TESTS_PER_STATEMENT, tooSlow, withTimeLimit } from "../listing/time-limit.ts";
import type { ResourceType } from "./attributes.ts";
import { filterSql } from "./filter.ts";
import { measureFilter, type ResourceFilter } from "./filter-tree.ts";
import { REVISIONS } from "./rows.ts";

export interface Search {
  type: ResourceType;
  filter: ResourceFilter | undefined;
}

/**
 * SQLite runs on the thread that serves requests, and can't be interrupted. So a long search is made in steps, and
 * the condition that results is a list of what they found.
 */
async function searchInSteps(core: Core, condition: Sql, step: number): Promise<Sql> {
  const { queries } = core.database;
  const last = (await queries.resourceRevision.aggregate({ _max: { id: true } }))._max.id ?? 0;
  if (last <= step) return condition;
  const deadline = core.uptime() + MAX_SEARCH_SECONDS * SECOND;
  const pause = pacer();
  const found: number[] = [];
  for (let after = 0; after < last; after += step) {
    if (core.uptime() > deadline) throw tooSlow();
    const rows = await queries.$queryRaw<{ id: bigint }[]>`
      SELECT v.id FROM ${REVISIONS} WHERE v.id > ${after} AND v.id <= ${after + step} AND ${condition}`;
    for (const { id } of rows) found.push(Number(id));
    await pause();
  }
  // Revisions made meanwhile have higher ids.
  return sql`v.id IN (SELECT value FROM json_each(${JSON.stringify(found)})
    UNION ALL SELECT v.id FROM ${REVISIONS} WHERE v.id > ${last} AND ${condition})`;
}

/** Calls `read` with the filter as a condition on `r` and `v`, and refuses a search that takes too long. */
export async function runSearch<Result>(
  core: Core,
  { type, filter }: Search,
  read: (queries: Queries, condition: Sql) => Promise<Result>,
): Promise<Result> {
  const { database } = core;
  if (!filter) return read(database.queries, allOf([]));
  const condition = filterSql(database.dialect, type, filter);
  if (DIALECTS[database.dialect].timeLimit) return withTimeLimit(database, (tx) => read(tx, condition));
  const step = Math.ceil(TESTS_PER_STATEMENT / Number(measureFilter(filter)));
  return read(database.queries, await searchInSteps(core, condition, step));
}
