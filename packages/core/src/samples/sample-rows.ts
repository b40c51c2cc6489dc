import { type Micros, slices } from "../base/index.ts";
import { dialectOf, type Queries } from "../indexer/database.ts";
import { insertRows } from "../indexer/insert.ts";
import { raw } from "../indexer/listing/sql.ts";
import { integer } from "./reader.ts";

const ROWS_IN_ONE_VALUE = 5000;

export interface SampleRow {
  messageId: string;
  streamId: number;
  takenAt: Micros;
  volume: number;
  metadataId: string | null;
  signature: string | null;
}

/** SQLite may read the shortest spelling of a number as its neighbour, but not one of 17 digits. */
const exactly = (volume: number) => (Number.isSafeInteger(volume) ? volume : volume.toExponential(16));

/** Leaves out those whose id is taken. They go as one JSON value where that is quicker than a parameter for each cell. */
export async function insertSamples(tx: Queries, rows: SampleRow[], recordedAt: Micros): Promise<void> {
  const dialect = dialectOf(tx);
  if (dialect === "mysql") {
    const whole = rows.map((row) => Object.assign(row, { recordedAt }));
    return insertRows(tx, "archived_sample", whole, { skipDuplicates: true });
  }
  const [elements, cast] = dialect === "sqlite" ? ["json_each", ""] : ["jsonb_array_elements", "::jsonb"];
  for (const some of slices(rows, ROWS_IN_ONE_VALUE)) {
    const list = some.map((it) => [
      it.messageId,
      it.streamId,
      it.takenAt,
      exactly(it.volume),
      it.metadataId,
      it.signature,
    ]);
    // Without a WHERE, SQLite takes the ON for that of a join.
    await tx.$executeRaw`
      INSERT INTO archived_sample (message_id, stream_id, taken_at, volume, metadata_id, signature, recorded_at)
      SELECT value ->> 0, CAST(value ->> 1 AS INTEGER), CAST(value ->> 2 AS BIGINT), CAST(value ->> 3 AS DOUBLE PRECISION),
        value ->> 4, value ->> 5, ${integer(recordedAt)}
      FROM ${raw(elements)}(${JSON.stringify(list)}${raw(cast)}) WHERE 1 = 1 ON CONFLICT DO NOTHING`;
  }
}
