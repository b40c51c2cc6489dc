import { type Caller, pacer, SECOND, slices } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Queries } from "../database.ts";
import { DIALECTS } from "../dialects.ts";
import { allOf, isAmong, raw, type Sql, sql } from "../listing/sql.ts";
import { MAX_SEARCH_SECONDS, TESTS_PER_STATEMENT, tooSlow, withTimeLimit } from "../listing/time-limit.ts";
import type { ResourceType } from "./attributes.ts";
import { filterSql } from "./filter.ts";
import { measureFilter, type ResourceFilter } from "./filter-tree.ts";
import { indexedPartsOf, withinReachOf } from "./narrowing.ts";
import { IS_CURRENT, REVISIONS } from "./rows.ts";

export interface Search {
  type: ResourceType;
  filter: ResourceFilter | undefined;
  /** These two only save work. The query must still check who may list a revision, and whether it is current. */
  caller?: Caller;
  currentOnly?: boolean;
}

/** The ids of the revisions that meet the condition. The driver takes far longer over rows than over one text. */
async function revisionsWhere(queries: Queries, condition: Sql, limit: number): Promise<number[]> {
  const [{ ids }] = await queries.$queryRaw<{ ids: string }[]>`
    SELECT json_group_array(id) AS ids
    FROM (SELECT v.id FROM ${REVISIONS} WHERE ${condition} LIMIT ${raw(String(limit))})`;
  return JSON.parse(ids);
}

/** Conditions that each leave at most `step` revisions, and together all that may match of those up to `last`. */
async function stepsOf(queries: Queries, indexed: Sql[], scope: Sql, step: number, last: number): Promise<Sql[]> {
  const few = indexed.length > 0 && (await revisionsWhere(queries, allOf([...indexed, scope]), TESTS_PER_STATEMENT));
  if (few && few.length < TESTS_PER_STATEMENT) {
    return Array.from(slices(few, step), (ids) => isAmong("sqlite", sql`v.id`, ids));
  }
  return Array.from(
    { length: Math.ceil(last / step) },
    (_, n) => sql`v.id > ${n * step} AND v.id <= ${(n + 1) * step} AND ${scope}`,
  );
}

/**
 * SQLite runs on the thread that serves requests, and can't be interrupted. So a long search is made in steps, and
 * the condition that results is a list of what they found.
 */
async function searchInSteps(core: Core, matches: Sql, indexed: Sql[], scope: Sql, step: number): Promise<Sql> {
  const { queries } = core.database;
  const [{ id }] = await queries.$queryRaw<{ id: bigint | null }[]>`SELECT MAX(id) AS id FROM resource_revision`;
  const last = Number(id);
  const steps = last <= step ? [] : await stepsOf(queries, indexed, scope, step, last);
  if (steps.length <= 1) return allOf([...indexed, matches]);
  const deadline = core.uptime() + MAX_SEARCH_SECONDS * SECOND;
  const pause = pacer();
  const found: number[][] = [];
  for (const some of steps) {
    if (core.uptime() > deadline) throw tooSlow();
    found.push(await revisionsWhere(queries, allOf([some, matches]), step));
    await pause();
  }
  // Revisions made meanwhile have higher ids.
  return sql`v.id IN (SELECT value FROM json_each(${JSON.stringify(found.flat())})
    UNION ALL SELECT v.id FROM ${REVISIONS} WHERE v.id > ${last} AND ${matches})`;
}

/** Calls `read` with the filter as a condition on `r` and `v`, and refuses a search that takes too long. */
export async function runSearch<Result>(
  core: Core,
  { type, filter, caller, currentOnly }: Search,
  read: (queries: Queries, condition: Sql) => Promise<Result>,
): Promise<Result> {
  const { database } = core;
  const { dialect, queries } = database;
  const reach = caller ? withinReachOf(dialect, caller) : [];
  if (!filter) return read(queries, allOf(reach));
  const matches = filterSql(dialect, type, filter);
  if (DIALECTS[dialect].timeLimit) return withTimeLimit(database, (tx) => read(tx, allOf([...reach, matches])));
  const indexed = [...reach, ...indexedPartsOf(filter).map((part) => filterSql(dialect, type, part))];
  const step = Math.ceil(TESTS_PER_STATEMENT / Number(measureFilter(filter)));
  return read(queries, await searchInSteps(core, matches, indexed, allOf(currentOnly ? [IS_CURRENT] : []), step));
}
