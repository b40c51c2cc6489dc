import type { Queries } from "../database.ts";
import type { Dialect } from "../dialects.ts";
import { raw, type Sql } from "./sql.ts";

/**
 * `SELECT columns rest`, for many rows of texts and safe integers, which may come as numbers or as bigints. Each column
 * ends in its name and holds no comma. SQLite's driver spends many times as much on a row as on its values in one text.
 */
export async function selectMany<Row>(queries: Queries, dialect: Dialect, columns: Sql, rest: Sql): Promise<Row[]> {
  if (dialect !== "sqlite") return queries.$queryRaw<Row[]>`SELECT ${columns} ${rest}`;
  const names = columns.sql.match(/\w+(?=,|$)/g) as string[];
  const [{ text }] = await queries.$queryRaw<{ text: string | null }[]>`
    SELECT group_concat(json_array(${raw(names.join())})) AS text FROM (SELECT ${columns} ${rest})`;
  const blank = Object.fromEntries(names.map((name) => [name, null]));
  return JSON.parse(`[${text ?? ""}]`).map((values: unknown[]) => {
    const row: Record<string, unknown> = { ...blank };
    for (let at = 0; at < names.length; at++) row[names[at]] = values[at];
    return row;
  });
}
