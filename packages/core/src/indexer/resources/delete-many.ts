import { z } from "zod";
import { type Caller, mayCreate, mayDelete, parseInput, requirePermission } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { allOf, anyOf, isAmong, listableBy, lockRows, sql } from "../listing/sql.ts";
import { removeMetrics } from "../metrics/rows.ts";
import { shortText } from "../text.ts";
import { GENERIC_TYPE } from "./attributes.ts";
import { filterSql } from "./filter.ts";
import { resourceFilterSchema } from "./filter-tree.ts";
import { hasType, IS_CURRENT, REVISIONS } from "./rows.ts";
import { runSearch } from "./search.ts";
import { readResourceType } from "./types.ts";

const selectionSchema = z.strictObject({ type: shortText.default(GENERIC_TYPE), filter: resourceFilterSchema });

/** Of the resources that match, deletes all that the caller may, with their metrics and measures. Says how many. */
export async function deleteResources(
  core: Core,
  caller: Caller,
  input: z.input<typeof selectionSchema>,
): Promise<number> {
  requirePermission(mayCreate(caller), "delete resources");
  const { type: typeName, filter } = parseInput(selectionSchema, input);
  const { dialect, queries } = core.database;
  const type = await readResourceType(queries, typeName);
  const scope = allOf([
    IS_CURRENT,
    hasType(typeName),
    sql`NOT r.internal`,
    listableBy(dialect, caller, sql`r.creator`),
  ]);
  const found = await runSearch(
    core,
    { type, filter, caller, currentOnly: true },
    (reader, matches) => reader.$queryRaw<{ id: string; creator: string; revision_id: number | bigint }[]>`
      SELECT r.id, r.creator, v.id AS revision_id FROM ${REVISIONS} WHERE ${scope} AND ${matches}`,
  );
  const candidates = found.filter(({ creator }) => mayDelete(caller, creator)).map(({ id }) => id);
  if (candidates.length === 0) return 0;
  const isCandidate = isAmong(dialect, sql`r.id`, candidates);
  const matchedRevisions = found.map((row) => Number(row.revision_id));
  // Only those that have changed since the search are tested again.
  const stillMatches = anyOf([isAmong(dialect, sql`v.id`, matchedRevisions), filterSql(dialect, type, filter)]);

  return core.database.transaction(async (tx) => {
    await lockRows(tx, dialect, sql`SELECT r.id FROM resource r WHERE ${isCandidate} ORDER BY r.id`);
    const rows = await tx.$queryRaw<{ id: string; creator: string }[]>`
      SELECT r.id, r.creator FROM ${REVISIONS} WHERE ${allOf([isCandidate, scope, stillMatches])}`;
    const ids = rows.filter(({ creator }) => mayDelete(caller, creator)).map(({ id }) => id);
    await removeMetrics(tx, dialect, isAmong(dialect, sql`resource_id`, ids));
    return tx.$executeRaw`DELETE FROM resource WHERE ${isAmong(dialect, sql`id`, ids)}`;
  });
}
