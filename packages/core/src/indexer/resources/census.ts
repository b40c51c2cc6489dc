import type { Caller } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { allOf, listableBy, raw, type Sql, sql } from "../listing/sql.ts";
import { compareText } from "../text.ts";
import { withinReachOf } from "./narrowing.ts";
import { IS_CURRENT, REVISIONS } from "./rows.ts";

const MAX_GROUPS = 500;

const COLUMNS: Record<"type" | "project", Sql> = { type: sql`r.type_name`, project: sql`v.project_id` };

/** How many resources the caller can list, in order of type or project. Of very many groups, only the largest. */
export async function countResources(
  core: Core,
  caller: Caller,
  by: keyof typeof COLUMNS,
): Promise<{ name: string; count: number }[]> {
  const { dialect, queries } = core.database;
  const column = COLUMNS[by];
  const scope = allOf([...withinReachOf(dialect, caller), listableBy(dialect, caller, sql`r.creator`)]);
  const rows = await queries.$queryRaw<{ name: string; total: number | bigint }[]>`
    SELECT ${column} AS name, COUNT(*) AS total FROM ${REVISIONS}
    WHERE ${IS_CURRENT} AND NOT r.internal AND ${column} <> '' AND ${scope}
    GROUP BY ${column} ORDER BY total DESC ${raw(`LIMIT ${MAX_GROUPS}`)}`;
  return rows.map(({ name, total }) => ({ name, count: Number(total) })).sort((a, b) => compareText(a.name, b.name));
}
