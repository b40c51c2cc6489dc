import { z } from "zod";
import { OrzoError } from "../../base/index.ts";
import type { Queries } from "../database.ts";
import { DIALECTS, type Dialect } from "../dialects.ts";
import { shortText } from "../text.ts";
import { allOf, anyOf, join, raw, type Sql, sql } from "./sql.ts";

const MAX_SORT_KEYS = 16;

const sortKeySchema = z.strictObject({
  key: shortText,
  descending: z.boolean().optional(),
  /** By default null counts as the greatest value. */
  nulls: z.enum(["first", "last"]).optional(),
});

export type SortKey = z.output<typeof sortKeySchema>;

export const pagingFields = {
  sort: z.array(sortKeySchema).max(MAX_SORT_KEYS).optional(),
  /** Without one, every row is returned. */
  limit: z.int().min(1).optional(),
};

export interface Column {
  value: Sql;
  nullable?: boolean;
}

/** A list, as the parts of its query. */
export interface Listing {
  dialect: Dialect;
  select: Sql;
  from: Sql;
  /** What the caller may see. */
  scope: Sql;
  filters: Sql[];
  /** The column behind a sort key, if the key is valid. */
  columnOf: (key: string) => Column | undefined;
  /** Sort keys that together tell any two rows apart. */
  uniqueKeys: string[];
  /** Set if this one table has all that the conditions and the first sort key need. Few of its rows are then joined. */
  leadingTable?: Sql;
}

export interface Page {
  sort: SortKey[];
  limit?: number;
  /** The row that the page follows. It need not pass the filters. */
  marker?: { where: Sql; label: string };
}

type Ordering = Column & { dialect: Dialect; descending: boolean; nullsFirst: boolean };

function orderingsOf({ dialect, columnOf, uniqueKeys }: Listing, sort: SortKey[]): Ordering[] {
  const tieBreakers = uniqueKeys.filter((key) => !sort.some((it) => it.key === key)).map((key): SortKey => ({ key }));
  return [...sort, ...tieBreakers].map(({ key, descending = false, nulls }) => {
    const column = columnOf(key);
    if (!column) throw new OrzoError("invalid", `Sort key supplied is invalid: ${key}`, { field: ["sort"] });
    return { ...column, dialect, descending, nullsFirst: nulls ? nulls === "first" : descending };
  });
}

function orderClause({ dialect, value, nullable, descending, nullsFirst }: Ordering): Sql {
  if (nullable) return DIALECTS[dialect].orderWithNulls(value, descending, nullsFirst);
  return sql`${value} ${raw(descending ? "DESC" : "ASC")}`;
}

function sortsAfter({ value, nullable, descending, nullsFirst }: Ordering, mark: unknown): Sql {
  if (mark === null) return nullsFirst ? sql`${value} IS NOT NULL` : anyOf([]);
  const beyond = sql`${value} ${raw(descending ? "<" : ">")} ${mark}`;
  return nullable && !nullsFirst ? anyOf([beyond, sql`${value} IS NULL`]) : beyond;
}

const tiesWith = ({ value }: Ordering, mark: unknown): Sql =>
  mark === null ? sql`${value} IS NULL` : sql`${value} = ${mark}`;

/** The rows that sort after the one whose sort values are `marks`. */
function following([first, ...rest]: Ordering[], [mark, ...marks]: unknown[]): Sql {
  const after = sortsAfter(first, mark);
  if (rest.length === 0) return after;
  return anyOf([after, allOf([tiesWith(first, mark), following(rest, marks)])]);
}

/** Conditions on the first sort key alone, which every row of the page after `marks` meets. */
async function boundsOfPage(
  queries: Queries,
  table: Sql,
  where: Sql,
  first: Ordering,
  marks: unknown[],
  limit: number,
) {
  const from = (ordering: Ordering, mark: unknown) => anyOf([sortsAfter(ordering, mark), tiesWith(ordering, mark)]);
  const start = marks.slice(0, 1);
  const beyond = await queries.$queryRaw<{ mark: unknown }[]>`
    SELECT ${first.value} AS mark FROM ${table} WHERE ${allOf([...start.map((mark) => sortsAfter(first, mark)), where])}
    ORDER BY ${orderClause(first)} ${raw(`LIMIT ${limit}`)}`;
  const span = [...start, ...beyond.map(({ mark }) => mark)];
  if (span.length === 0) return [anyOf([])];
  const backwards = { ...first, descending: !first.descending, nullsFirst: !first.nullsFirst };
  return [from(first, span[0]), from(backwards, span.at(-1))];
}

/** One page, found by its marker's sort values, so rows added or deleted meanwhile shift nothing. */
export async function readPage<Row>(queries: Queries, listing: Listing, page: Page): Promise<Row[]> {
  const orderings = orderingsOf(listing, page.sort);
  const conditions = [...listing.filters, listing.scope];
  let marks: unknown[] = [];
  if (page.marker) {
    const values = join(orderings.map(({ value }, index) => sql`${value} AS ${raw(`key${index}`)}`));
    const [marked] = await queries.$queryRaw<Record<string, unknown>[]>`
      SELECT ${values} FROM ${listing.from} WHERE ${allOf([listing.scope, page.marker.where])}`;
    if (!marked) throw new OrzoError("invalid", `Invalid marker: \`${page.marker.label}'`, { field: ["marker"] });
    marks = orderings.map((_, index) => marked[`key${index}`]);
  }
  const { leadingTable } = listing;
  if (leadingTable && page.limit !== undefined) {
    conditions.unshift(
      ...(await boundsOfPage(queries, leadingTable, allOf(conditions), orderings[0], marks, page.limit)),
    );
  }
  if (page.marker) conditions.push(following(orderings, marks));
  return queries.$queryRaw<Row[]>`
    SELECT ${listing.select} FROM ${listing.from} WHERE ${allOf(conditions)}
    ORDER BY ${join(orderings.map(orderClause))} ${raw(page.limit === undefined ? "" : `LIMIT ${page.limit}`)}`;
}
