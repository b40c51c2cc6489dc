import { join, raw, Sql, sqltag as sql } from "@prisma/client/runtime/client";
import { type Caller, spansProjects } from "../../base/index.ts";
import { dialectOf, type Queries } from "../database.ts";
import { DIALECTS, type Dialect } from "../dialects.ts";

export { join, raw, Sql, sql };

export const columnOf = (field: string): string => field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** Selects a model's fields under their own names. Integers may come as numbers or bigints, and booleans as either. */
export const fieldList = <Row>(...fields: (keyof Row & string)[]): Sql =>
  raw(fields.map((field) => `${columnOf(field)} AS "${field}"`).join(", "));

/** Runs an UPDATE of one row, and gives its `columns` as they are then. */
export async function updateRow<Row>(tx: Queries, table: string, set: Sql, where: Sql, columns: Sql): Promise<Row> {
  const update = sql`UPDATE ${raw(table)} SET ${set} WHERE ${where}`;
  if (DIALECTS[dialectOf(tx)].returning) return (await tx.$queryRaw<Row[]>`${update} RETURNING ${columns}`)[0];
  await tx.$executeRaw(update);
  return (await tx.$queryRaw<Row[]>`SELECT ${columns} FROM ${raw(table)} WHERE ${where}`)[0];
}

export const allOf = (conditions: Sql[]): Sql =>
  conditions.length === 0 ? sql`1 = 1` : join(conditions, ") AND (", "((", "))");

export const anyOf = (conditions: Sql[]): Sql =>
  conditions.length === 0 ? sql`1 = 0` : join(conditions, ") OR (", "((", "))");

/** One condition for each column whose value is given. */
export const equalities = (values: Record<string, string | undefined>): Sql[] =>
  Object.entries(values).flatMap(([column, value]) => (value === undefined ? [] : [sql`${raw(column)} = ${value}`]));

/** Makes text sort by code point, whatever the database's locale. */
export const inCodeOrder = (dialect: Dialect, text: Sql): Sql => DIALECTS[dialect].inCodeOrder(text);

/** An attribute of the revision `v`, or NULL. As a number, a boolean is 0 or 1. `name` holds no quote or backslash. */
export const attributeOf = (dialect: Dialect, name: string, as: "text" | "number"): Sql =>
  DIALECTS[dialect][as === "text" ? "jsonText" : "jsonNumber"](sql`v.attributes`, name);

/** `IN`, for a list of any length whose values are all text or all numbers. */
export const isAmong = (dialect: Dialect, value: Sql, list: (string | number)[]): Sql =>
  list.length === 0 ? anyOf([]) : DIALECTS[dialect].isAmong(value, list);

/**
 * Locks the rows that `select` finds until the transaction ends. Many may `use` a row while none may `change` it.
 * The next statement may see rows that were created since, which are not locked. So this returns those that are, or
 * nothing where a transaction has the whole database to itself.
 */
export async function lockRows<Row>(
  tx: Queries,
  dialect: Dialect,
  select: Sql,
  purpose: "use" | "change" = "change",
): Promise<Row[] | undefined> {
  const { locks } = DIALECTS[dialect];
  return locks ? tx.$queryRaw<Row[]>`${select} ${raw(locks[purpose])}` : undefined;
}

/**
 * `LIKE` as PostgreSQL has it: case counts, and a backslash makes the next character plain. No database goes back
 * to an earlier wildcard once a later one has failed, so for a given pattern the time is linear in the text.
 */
export function isLike(dialect: Dialect, text: Sql, pattern: string): Sql {
  const { operator, wildcards, plain } = DIALECTS[dialect].like;
  const spell = (step: string) => wildcards["%_".indexOf(step)] ?? plain(step.replace(/^\\(?=.)/s, ""));
  return sql`${text} ${raw(operator)} ${pattern.replace(/\\?./gsu, spell)}`;
}

const colonIn = (dialect: Dialect, creator: Sql): Sql =>
  sql`${raw(DIALECTS[dialect].position)}(${creator} || ':', ':')`;

export const userOfCreatorSql = (dialect: Dialect, creator: Sql): Sql =>
  sql`substr(${creator}, 1, ${colonIn(dialect, creator)} - 1)`;

/** Empty if the creator has no project. */
export const projectOfCreatorSql = (dialect: Dialect, creator: Sql): Sql =>
  sql`substr(${creator}, ${colonIn(dialect, creator)} + 1)`;

/** `IN` the rows of a query of one column, which is run once even where the condition stands under an `OR`. */
export const isAmongRows = (dialect: Dialect, value: Sql, rows: Sql): Sql => DIALECTS[dialect].isAmongRows(value, rows);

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
