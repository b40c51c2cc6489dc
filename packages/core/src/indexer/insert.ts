import type { Prisma } from "@orzo/prisma/sqlite";
import { concatenated, entryOf, slices } from "../base/index.ts";
import { dialectOf, MAX_SQL_LIST, type Queries } from "./database.ts";
import { DIALECTS, type Dialect } from "./dialects.ts";
import { columnOf } from "./listing/sql.ts";

type SnakeCase<Name extends string> = Name extends `${infer First}${infer Rest}`
  ? `${Lowercase<First>}${Rest extends Uncapitalize<Rest> ? "" : "_"}${SnakeCase<Rest>}`
  : "";

type Models = Prisma.TypeMap["model"];

/** For the tables that are named after their models. */
type Rows = {
  [Model in keyof Models as SnakeCase<Model>]: Exclude<
    Models[Model]["operations"]["createMany"]["args"]["data"],
    unknown[]
  >;
};

/** Above this, SQLite takes rows far more cheaply as one JSON text than as a parameter for each value. */
const FEW_ROWS = 16;

/** Longer texts, which are mostly JSON themselves, cost more to quote than to bind. */
const LONG_TEXT = 150;

/** Between two statements the database waits for this thread, so those that can be long are. */
const ROWS_IN_ONE_TEXT = 10_000;

const isWide = (row: unknown[]): boolean => row.some((value) => typeof value === "string" && value.length > LONG_TEXT);

const isExactInJson = (value: unknown): boolean =>
  typeof value === "string" ||
  typeof value === "boolean" ||
  value === null ||
  (Number.isSafeInteger(value) && !Object.is(value, -0));

const suitsJson = (lists: unknown[][]): boolean =>
  lists.length > FEW_ROWS && !isWide(lists[0]) && lists.every((list) => list.every(isExactInJson));

interface Target {
  dialect: Dialect;
  table: string;
  fields: string[];
  skipDuplicates: boolean;
}

/** For so many rows with a parameter for each value, or for any number in one JSON text. */
function spellStatement({ dialect, table, fields, skipDuplicates }: Target, rows: number | "json"): string {
  const { placeholder, skipDuplicates: skipping } = DIALECTS[dialect];
  const columns = fields.map(columnOf);
  let position = 0;
  const source =
    rows === "json"
      ? `SELECT ${fields.map((_, at) => `value ->> ${at}`)} FROM json_each(?) WHERE true`
      : `VALUES ${Array.from({ length: rows }, () => `(${fields.map(() => placeholder(++position))})`)}`;
  return `INSERT INTO ${table} (${columns}) ${source} ${skipDuplicates ? skipping(columns[0]) : ""}`;
}

/** Only those for few rows, which are short, few in kind and used again. */
const statements = new Map<string, string>();

function statementFor(target: Target, rows: number | "json"): string {
  const spell = () => spellStatement(target, rows);
  if (rows === "json" || rows > FEW_ROWS) return spell();
  return entryOf(statements, `${Object.values(target)} ${rows}`, spell);
}

/**
 * For the tables that are written often. Prisma's `createMany` compiles its query anew on every call, which takes
 * several times as long as running it. Every row must have the fields of the first.
 */
export async function insertRows<Table extends keyof Rows>(
  tx: Queries,
  table: Table,
  rows: readonly Rows[Table][],
  { skipDuplicates = false } = {},
): Promise<void> {
  if (rows.length === 0) return;
  const dialect = dialectOf(tx);
  const fields = Object.keys(rows[0] as object) as (keyof Rows[Table] & string)[];
  const target: Target = { dialect, table, fields, skipDuplicates };
  for (const many of slices(rows, ROWS_IN_ONE_TEXT)) {
    const lists = many.map((row) => fields.map((field) => row[field]));
    if (dialect === "sqlite" && suitsJson(lists)) {
      await tx.$executeRawUnsafe(statementFor(target, "json"), JSON.stringify(lists));
      continue;
    }
    for (const some of slices(lists, MAX_SQL_LIST)) {
      await tx.$executeRawUnsafe(statementFor(target, some.length), ...concatenated(some, (list) => list));
    }
  }
}
