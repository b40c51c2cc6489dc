import { join, raw, type Sql, sqltag as sql } from "@prisma/client/runtime/client";
import { type Caller, spansProjects } from "../../base/index.ts";
import type { Dialect } from "../database.ts";

export { join, raw, type Sql, sql };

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

/** An attribute of the revision `v`, or NULL. `name` holds no quote or backslash. */
export function attributeOf(dialect: Dialect, name: string, as: "text" | "number"): Sql {
  if (dialect === "sqlite") return sql`json_extract(v.attributes, ${`$."${name}"`})`;
  const text = sql`(v.attributes::jsonb ->> ${name}::text)`;
  return as === "number" ? sql`${text}::float8` : text;
}

const MAX_SEARCH_WORDS = 8;

/** Each word of `search` is in one of `texts`, in any case. */
export function containsWords(texts: Sql[], search: string): Sql {
  const words = search.split(/\s+/).filter(Boolean).slice(0, MAX_SEARCH_WORDS);
  const patterns = words.map((word) => `%${word.replace(/[!%_]/g, "!$&")}%`);
  return allOf(
    patterns.map((pattern) => anyOf(texts.map((text) => sql`LOWER(${text}) LIKE LOWER(${pattern}) ESCAPE '!'`))),
  );
}

/** `mayRead` as a condition, for a row with this creator column and the revision `v`. */
export function listableBy(dialect: Dialect, caller: Caller, creator: Sql): Sql {
  if (spansProjects(caller) || caller.listsEverything) return allOf([]);
  const own = sql`${creator} = ${caller.creator}`;
  if (!caller.project) return own;
  const colon = sql`${raw(dialect === "sqlite" ? "instr" : "strpos")}(${creator}, ':')`;
  return anyOf([
    own,
    sql`${colon} > 0 AND substr(${creator}, ${colon} + 1) = ${caller.project}`,
    sql`v.project_id = ${caller.project}`,
  ]);
}
