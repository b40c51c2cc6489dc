// What the lists of alarms and of their history have in common.
import { z } from "zod";
import { type Caller, OrzoError, spansProjects } from "../base/index.ts";
import type { Core } from "../core.ts";
import { pagingFields, readPage, type SortKey } from "../indexer/listing/paging.ts";
import { allOf, type Sql, sql } from "../indexer/listing/sql.ts";
import { withTimeLimit } from "../indexer/listing/time-limit.ts";
import type { Field } from "../indexer/resources/fields.ts";
import { conditionSql, treeSql } from "../indexer/resources/filter.ts";
import { resourceFilterSchema } from "../indexer/resources/filter-tree.ts";
import { shortText } from "../indexer/text.ts";
import { ALARM_LIMITS } from "./schemas.ts";
import { listedFor } from "./scope.ts";

export const listFields = {
  filter: resourceFilterSchema.optional(),
  /** An administrator who has a project sees other projects' only with this. */
  allProjects: z.boolean().default(false),
  sort: pagingFields.sort,
  /** The id of the row before the page. */
  marker: shortText.optional(),
  limit: z.int().min(1).max(ALARM_LIMITS.rows).default(100),
};

export interface Table {
  name: Sql;
  columns: Sql;
  fields: Map<string, Field>;
  /** What a key sorts by, where that is not its field. */
  ranks: Map<string, Sql>;
  defaultSort: SortKey[];
  uniqueKey: string;
}

type Query = z.output<z.ZodObject<typeof listFields>>;

export const SEVERITY_RANK = sql`(CASE severity WHEN 'low' THEN 0 WHEN 'moderate' THEN 1 ELSE 2 END)`;

export function filterOn({ database }: Core, { fields }: Table, filter: Query["filter"]): Sql {
  if (!filter) return allOf([]);
  return treeSql(filter, (condition) => {
    const field = fields.get(condition.field);
    if (field) return conditionSql(database.dialect, field, condition);
    const message = `There is no field ${condition.field.slice(0, 100)}, only ${[...fields.keys()].join(", ")}`;
    throw new OrzoError("invalid", message, { field: ["filter"] });
  });
}

export function readList<Row>(core: Core, caller: Caller, table: Table, query: Query, more: Sql[]): Promise<Row[]> {
  const { marker, limit } = query;
  const sort = query.sort?.length ? query.sort : table.defaultSort;
  // Rows that tie follow the direction of the last key, so that the reverse order is the reverse.
  const tieBreaker = { key: table.uniqueKey, descending: sort.at(-1)?.descending };
  const listing = {
    dialect: core.database.dialect,
    select: table.columns,
    from: table.name,
    scope: listedFor(caller, spansProjects(caller)),
    filters: [listedFor(caller, query.allProjects), filterOn(core, table, query.filter), ...more],
    columnOf: (key: string) => {
      const rank = table.ranks.get(key);
      return rank ? { value: rank } : table.fields.get(key);
    },
    uniqueKeys: [table.uniqueKey],
  };
  const page = {
    sort: [...sort, tieBreaker],
    limit,
    marker: marker === undefined ? undefined : { where: sql`id = ${marker}`, label: marker },
  };
  return withTimeLimit(core.database, (queries) => readPage<Row>(queries, listing, page));
}
