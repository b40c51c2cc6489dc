import type { Prisma } from "@orzo/prisma/sqlite";
import { slices } from "../base/index.ts";
import { dialectOf, driverOf, MAX_SQL_LIST, type Queries } from "./database.ts";
import { DIALECTS } from "./dialects.ts";
import { executeWithList } from "./driver.ts";
import { raw, Sql, sql } from "./listing/sql.ts";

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

const isExactInJson = (value: unknown): boolean =>
  typeof value === "string" ||
  typeof value === "boolean" ||
  value === null ||
  (Number.isSafeInteger(value) && !Object.is(value, -0));

const columnOf = (field: string): string => field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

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
  const fields = Object.keys(rows[0] ?? {}) as (keyof Rows[Table] & string)[];
  const ending = skipDuplicates && rows.length > 0 ? DIALECTS[dialectOf(tx)].skipDuplicates(columnOf(fields[0])) : "";
  const into = `${table} (${fields.map(columnOf)})`;
  const driver = driverOf(tx);
  for (const some of slices(rows, MAX_SQL_LIST)) {
    const lists = some.map((row) => fields.map((field) => row[field]));
    if (driver && some.length > FEW_ROWS && lists.every((list) => list.every(isExactInJson))) {
      const columns = fields.map((_, at) => `value ->> ${at}`);
      await executeWithList(
        driver,
        `INSERT INTO ${into} SELECT ${columns} FROM json_each(?) WHERE true ${ending}`,
        lists,
      );
      continue;
    }
    const values = lists.flat();
    const separators = values.map((_, at) => (at === 0 ? "(" : at % fields.length === 0 ? "), (" : ", "));
    await tx.$executeRaw(sql`INSERT INTO ${raw(into)} VALUES ${new Sql([...separators, `) ${ending}`], values)}`);
  }
}
