// The indexer's rows as lines of JSON, which any dialect can read back.
import { z } from "zod";
import { type Dialect, MAX_SQL_LIST, type Queries } from "../indexer/database.ts";
import { DIALECTS } from "../indexer/dialects.ts";
import { join, raw, sql } from "../indexer/listing/sql.ts";

const PAGE_SIZE = 5000;

/** MySQL limits the size of a statement, by default to 16 MiB. */
const MAX_BATCH_CHARACTERS = 1 << 20;

const identifier = z.string().regex(/^[a-z_]\w*$/i);

export const tableSchema = z.object({
  name: identifier,
  key: identifier,
  /** Whether the database numbers the rows. */
  serial: z.boolean(),
  columns: z.array(
    z.object({ name: identifier, type: z.enum(["String", "Int", "BigInt", "Float", "Boolean", "Bytes"]) }),
  ),
});

export type Table = z.output<typeof tableSchema>;
type ColumnType = Table["columns"][number]["type"];

function toJson(value: unknown, type: ColumnType): unknown {
  if (value === null || type === "String") return value;
  if (type === "Bytes") return Buffer.from(value as Uint8Array).toString("base64");
  if (type === "BigInt") return String(value);
  return type === "Boolean" ? Boolean(value) : Number(value);
}

function fromJson(value: unknown, type: ColumnType): unknown {
  if (value === null) return null;
  if (type === "Bytes") return Buffer.from(String(value), "base64");
  return type === "BigInt" ? BigInt(String(value)) : value;
}

/** JSON leaves Unicode's own line separators as they are, and some readers of lines split there. */
const lineOf = (values: unknown[]): string =>
  JSON.stringify(values).replaceAll("\u2028", "\\u2028").replaceAll("\u2029", "\\u2029");

const quoted = (name: string) => raw(`"${name}"`);

const namesOf = ({ columns }: Table) => join(columns.map(({ name }) => quoted(name)));

/** Pages of lines, each line a row's values in the order of the table's columns. */
export async function* dumpTable(tx: Queries, table: Table): AsyncIterable<string[]> {
  const key = quoted(table.key);
  for (let after = sql`1 = 1`; ; ) {
    const rows = await tx.$queryRaw<Record<string, unknown>[]>`
      SELECT ${namesOf(table)} FROM ${quoted(table.name)} WHERE ${after} ORDER BY ${key} LIMIT ${raw(String(PAGE_SIZE))}`;
    if (rows.length === 0) return;
    yield rows.map((row) => lineOf(table.columns.map(({ name, type }) => toJson(row[name], type))));
    after = sql`${key} > ${rows[rows.length - 1][table.key]}`;
  }
}

/** Inserts what `dumpTable` gave, and calls `onRows` with the size of each batch. */
export async function loadTable(
  tx: Queries,
  dialect: Dialect,
  table: Table,
  lines: AsyncIterable<string>,
  onRows: (count: number) => void,
): Promise<void> {
  const batch: unknown[][] = [];
  let characters = 0;
  const flush = async () => {
    characters = 0;
    const rows = batch
      .splice(0)
      .map((row) => sql`(${join(table.columns.map(({ type }, at) => fromJson(row[at], type)))})`);
    if (rows.length > 0)
      await tx.$executeRaw`INSERT INTO ${quoted(table.name)} (${namesOf(table)}) VALUES ${join(rows)}`;
    onRows(rows.length);
  };
  for await (const line of lines) {
    characters += line.length;
    if (batch.push(JSON.parse(line)) >= MAX_SQL_LIST || characters > MAX_BATCH_CHARACTERS) await flush();
  }
  await flush();
  const renumbering = table.serial && DIALECTS[dialect].continueNumbering?.(table.name, table.key);
  if (renumbering) await tx.$executeRaw(renumbering);
}
