import type { Prisma } from "@orzo/prisma/sqlite";
import { slices } from "../base/index.ts";
import { dialectOf, driverOf, MAX_SQL_LIST, type Queries } from "./database.ts";
import { DIALECTS } from "./dialects.ts";
import { executeWithList } from "./driver.ts";
import { raw, Sql, sql } from "./listing/sql.ts";

interface Rows {
  archived_event: Prisma.ArchivedEventCreateManyInput;
  archived_sample: Prisma.ArchivedSampleCreateManyInput;
  dead_letter: Prisma.DeadLetterCreateManyInput;
  metric: Prisma.MetricCreateManyInput;
  nova_occasion: Prisma.NovaOccasionCreateManyInput;
  outbox_batch: Prisma.OutboxBatchCreateManyInput;
  receipt: Prisma.ReceiptCreateManyInput;
  resource: Prisma.ResourceCreateManyInput;
  resource_event: Prisma.ResourceEventCreateManyInput;
  resource_repeat: Prisma.ResourceRepeatCreateManyInput;
  resource_revision: Prisma.ResourceRevisionCreateManyInput;
  sample_metadata: Prisma.SampleMetadataCreateManyInput;
  sample_stream: Prisma.SampleStreamCreateManyInput;
  stored_object: Prisma.StoredObjectCreateManyInput;
  transformer_state: Prisma.TransformerStateCreateManyInput;
}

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
