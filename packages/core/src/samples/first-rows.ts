import type { Micros, TimeRange } from "../base/index.ts";
import { isAmong, raw, type Sql, sql } from "../indexer/listing/sql.ts";
import { within } from "./conditions.ts";
import { integer, type Reader } from "./reader.ts";

/** A search in a table that has a `message_id` and an index on its time. */
export interface TimedSearch {
  table: Sql;
  key: Sql;
  time: Sql;
  /** The table, and what `where` and `order` need beside it. */
  from: Sql;
  where: Sql;
  range: TimeRange;
  /** Comes before the time, in a list that is not ordered by time alone. */
  order?: Sql;
  descending: boolean;
  after?: { time: Micros; message_id: string };
  /** How many rows one step may look at. */
  step: number;
  limit: number;
}

/** Cuts the range into windows of about `step` rows, in the order of the search. */
async function* windowsOf(reader: Reader, search: TimedSearch, range: TimeRange): AsyncIterable<TimeRange> {
  const { table, time, descending, step } = search;
  for (let left = range; ; ) {
    const [edge] = await reader.rows<{ moment: bigint }>(sql`
      SELECT ${time} AS moment FROM ${table} WHERE ${within(time, left)}
      ORDER BY ${time} ${raw(descending ? "DESC" : "ASC")} LIMIT 1 OFFSET ${integer(step)}`);
    if (!edge) return yield left;
    const cut = Number(edge.moment) + (descending ? 0 : 1);
    const [earlier, later] = [
      { ...left, stop: cut },
      { ...left, start: cut },
    ];
    yield descending ? later : earlier;
    left = descending ? earlier : later;
  }
}

/** The keys of the first rows, in order. `isSmall` says that one statement will do, even on SQLite. */
export async function firstKeys(reader: Reader, search: TimedSearch, isSmall = false): Promise<string[]> {
  const { key, time, from, order, descending, after, limit } = search;
  const direction = raw(descending ? "DESC" : "ASC");
  const first = async (condition: Sql, count: number) => {
    const rows = await reader.rows<{ message_id: string }>(sql`
      SELECT ${key} FROM ${from} WHERE ${condition}
      ORDER BY ${order ? sql`${order},` : sql``} ${time} ${direction}, ${key} ${direction} LIMIT ${integer(count)}`);
    return rows.map((row) => row.message_id);
  };

  const range = { ...search.range };
  let { where } = search;
  if (after) {
    if (descending) range.stop = Math.min(range.stop, after.time + 1);
    else range.start = Math.max(range.start, after.time);
    where = sql`${where} AND (${time} <> ${integer(after.time)} OR ${key} ${raw(descending ? "<" : ">")} ${after.message_id})`;
  }
  const firstIn = (window: TimeRange, count: number) => first(sql`${within(time, window)} AND ${where}`, count);
  if (isSmall || !reader.inSteps) return firstIn(range, limit);

  let keys: string[] = [];
  for await (const window of windowsOf(reader, search, range)) {
    keys = keys.concat(await firstIn(window, order ? limit : limit - keys.length));
    if (order) keys = await first(isAmong(reader.dialect, key, keys), limit);
    else if (keys.length === limit) break;
  }
  return keys;
}

/** The rows in the order of their keys. One that has expired meanwhile is left out. */
export function inOrderOf<Row extends { message_id: string }>(keys: string[], rows: Row[]): Row[] {
  const byKey = new Map(rows.map((row) => [row.message_id, row]));
  return keys.flatMap((key) => byKey.get(key) ?? []);
}
