import { join, raw, Sql, sqltag as sql } from "@prisma/client/runtime/client";
import { type Caller, spansProjects } from "../../base/index.ts";
import type { Dialect } from "../database.ts";

export { join, raw, Sql, sql };

export const allOf = (conditions: Sql[]): Sql =>
  conditions.length === 0 ? sql`1 = 1` : join(conditions, ") AND (", "((", "))");

export const anyOf = (conditions: Sql[]): Sql =>
  conditions.length === 0 ? sql`1 = 0` : join(conditions, ") OR (", "((", "))");

/** One condition for each column whose value is given. */
export const equalities = (values: Record<string, string | undefined>): Sql[] =>
  Object.entries(values).flatMap(([column, value]) => (value === undefined ? [] : [sql`${raw(column)} = ${value}`]));

/** Makes text sort by code point, as it does in SQLite, whatever the database's locale. */
export const inCodeOrder = (dialect: Dialect, text: Sql): Sql =>
  dialect === "sqlite" ? text : sql`${text} COLLATE "C"`;

/** An attribute of the revision `v`, or NULL. As a number, a boolean is 0 or 1. `name` holds no quote or backslash. */
export function attributeOf(dialect: Dialect, name: string, as: "text" | "number"): Sql {
  if (dialect === "sqlite") return sql`json_extract(v.attributes, ${`$."${name}"`})`;
  const text = sql`(v.attributes::jsonb ->> ${name}::text)`;
  if (as === "text") return text;
  // Another type may keep text under the same name, and its rows can be tested before their type is.
  const json = sql`(v.attributes::jsonb -> ${name}::text)`;
  return sql`(CASE jsonb_typeof(${json}) WHEN 'number' THEN ${json}::float8 WHEN 'boolean' THEN ${json}::bool::int END)`;
}

/** `IN`, for a list of any length whose values are all text or all numbers. */
export function isAmong(dialect: Dialect, value: Sql, list: (string | number)[]): Sql {
  const json = JSON.stringify(list);
  if (dialect === "sqlite") return sql`${value} IN (SELECT value FROM json_each(${json}))`;
  const cast = raw(typeof list[0] === "number" ? "float8" : "text");
  return list.length === 0 ? anyOf([]) : sql`${value} IN (SELECT jsonb_array_elements_text(${json}::jsonb)::${cast})`;
}

/**
 * `LIKE` as PostgreSQL has it: case counts, and a backslash makes the next character plain. Neither database goes back
 * to an earlier wildcard once a later one has failed, so for a given pattern the time is linear in the text.
 */
export function isLike(dialect: Dialect, text: Sql, pattern: string): Sql {
  const spell = (wildcards: string, plain: (character: string) => string) =>
    pattern.replace(/\\?./gsu, (step) => wildcards["%_".indexOf(step)] ?? plain(step.replace(/^\\(?=.)/s, "")));
  // SQLite's own LIKE ignores case.
  if (dialect === "sqlite") return sql`${text} GLOB ${spell("*?", (it) => it.replace(/[*?[]/, "[$&]"))}`;
  return sql`${text} LIKE ${spell("%_", (it) => it.replace(/[%_\\]/, "\\$&"))}`;
}

const colonIn = (dialect: Dialect, creator: Sql): Sql =>
  sql`${raw(dialect === "sqlite" ? "instr" : "strpos")}(${creator} || ':', ':')`;

export const userOfCreatorSql = (dialect: Dialect, creator: Sql): Sql =>
  sql`substr(${creator}, 1, ${colonIn(dialect, creator)} - 1)`;

/** Empty if the creator has no project. */
export const projectOfCreatorSql = (dialect: Dialect, creator: Sql): Sql =>
  sql`substr(${creator}, ${colonIn(dialect, creator)} + 1)`;

/** `IN` the rows of a query of one column, which is run once even where the condition stands under an `OR`. */
export function isAmongRows(dialect: Dialect, value: Sql, rows: Sql): Sql {
  // PostgreSQL hashes the rows only if it expects few, as it does of any array. Otherwise it scans them for each value.
  return dialect === "postgresql" ? sql`${value} IN (SELECT unnest(ARRAY(${rows})))` : sql`${value} IN (${rows})`;
}

/** `mayRead` as a condition, for a row with this creator column and, unless `ownedBy` says otherwise, the revision `v`. */
export function listableBy(
  dialect: Dialect,
  caller: Caller,
  creator: Sql,
  ownedBy = (project: string) => sql`v.project_id = ${project}`,
): Sql {
  if (spansProjects(caller) || caller.listsEverything) return allOf([]);
  const own = sql`${creator} = ${caller.creator}`;
  if (!caller.project) return own;
  return anyOf([own, sql`${projectOfCreatorSql(dialect, creator)} = ${caller.project}`, ownedBy(caller.project)]);
}
