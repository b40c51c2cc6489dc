import { type Caller, groupBy, type Micros, OrzoError, parseInput, slices } from "../base/index.ts";
import type { Core } from "../core.ts";
import { type Dict, parseJson } from "../expression/index.ts";
import { DIALECTS } from "../indexer/dialects.ts";
import { isAmong, join, raw, sql } from "../indexer/listing/sql.ts";
import type { Sample } from "../pipeline/sample.ts";
import { within } from "./conditions.ts";
import { firstKeys, inOrderOf } from "./first-rows.ts";
import { integer, type Reader, refuseLargeList, refuseLongList, rowsToRead, search } from "./reader.ts";
import { planSamples, type SamplePlan, sampleField, whereAll } from "./sample-filter.ts";
import { type SampleQuery, sampleQuerySchema } from "./schemas.ts";
import { repeatedKeyLength } from "./stored.ts";

const METADATA_AT_ONCE = 200;

/** What the samples of one stream have in common. */
export type Meter = Pick<Sample, "name" | "type" | "unit" | "resource_id" | "user_id" | "project_id" | "source">;

export const METER_COLUMNS = sql`t.meter AS name, t.type, t.unit, t.resource_id, t.user_id, t.project_id, t.source`;

export interface ArchivedSample extends Meter, Pick<Sample, "volume" | "timestamp" | "resource_metadata"> {
  message_id: string;
  message_signature: string | null;
  recorded_at: Micros;
}

interface Row extends Meter, Pick<ArchivedSample, "message_id" | "message_signature" | "volume"> {
  taken_at: bigint;
  recorded_at: bigint;
  metadata_id: string | null;
}

/** Reads the metadata of these rows, and gives that of each. */
export async function readMetadata(reader: Reader, rows: { metadata_id: string | null }[]) {
  const uses = groupBy(rows, (row) => row.metadata_id ?? "");
  const found = new Map<string | null, Dict>();
  let bytes = 0;
  for (const ids of slices([...uses.keys()], METADATA_AT_ONCE)) {
    const statement = sql`SELECT id, content FROM sample_metadata WHERE ${isAmong(reader.dialect, sql`id`, ids)}`;
    for (const { id, content } of await reader.rows<{ id: string; content: string }>(statement)) {
      const metadata = parseJson(content) as Dict;
      bytes += (content.length + repeatedKeyLength(metadata)) * (uses.get(id)?.length ?? 0);
      refuseLargeList(bytes, "metadata");
      found.set(id, metadata);
    }
  }
  return (id: string | null): Dict => found.get(id) ?? {};
}

/** SQLite's CROSS JOIN fixes the order of the tables. */
const STREAMS_FIRST = sql`sample_stream t CROSS JOIN archived_sample s ON t.id = s.stream_id`;
const SAMPLES = sql`archived_sample s JOIN sample_stream t ON t.id = s.stream_id`;

/** Whether the streams that pass have so few samples that one step can look at all. */
async function hasFewSamples(reader: Reader, { streams, range, step }: SamplePlan): Promise<boolean> {
  if (!streams) return false;
  const beyond = await reader.rows(sql`
    SELECT 1 AS found FROM ${STREAMS_FIRST} WHERE ${streams} AND ${within(sql`s.taken_at`, range)} LIMIT 1 OFFSET ${integer(step)}`);
  return beyond.length === 0;
}

type Listing = Omit<ReturnType<typeof sampleQuerySchema.parse>, "filter">;

export async function findSamples(
  reader: Reader,
  plan: SamplePlan,
  { orderBy, after, limit }: Listing,
): Promise<Row[]> {
  const { dialect } = reader;
  const byTimeAlone = orderBy.length === 1 && orderBy[0].field === "timestamp";
  if (after && !byTimeAlone)
    throw new OrzoError("invalid", "Only a list in time order has pages", { field: ["after"] });
  const order = orderBy.map(({ field, descending }) =>
    DIALECTS[dialect].orderWithNulls(sampleField(dialect, field, "orderBy").value, descending, !descending),
  );
  const byStreams = reader.inSteps && !plan.byId && (await hasFewSamples(reader, plan));
  const keys = await firstKeys(
    reader,
    {
      table: raw("archived_sample s"),
      key: sql`s.message_id`,
      time: sql`s.taken_at`,
      from: sql`${byStreams ? STREAMS_FIRST : SAMPLES} ${plan.metadata}`,
      where: whereAll(plan.streams, plan.rest),
      range: plan.range,
      order: byTimeAlone ? undefined : join(order),
      descending: !byTimeAlone || orderBy[0].descending,
      after,
      step: plan.step,
      limit: rowsToRead(limit),
    },
    byStreams || plan.byId,
  );
  refuseLongList(keys.length);
  const rows = await reader.rows<Row>(sql`
    SELECT ${METER_COLUMNS}, s.message_id, s.signature AS message_signature, s.volume, s.taken_at, s.recorded_at, s.metadata_id
    FROM ${SAMPLES} WHERE ${isAmong(dialect, sql`s.message_id`, keys)}`);
  return inOrderOf(keys, rows);
}

/** Newest first, unless `orderBy` says otherwise. */
export async function listSamples(core: Core, caller: Caller, input: SampleQuery): Promise<ArchivedSample[]> {
  const query = parseInput(sampleQuerySchema, input);
  const plan = planSamples(core.database.dialect, caller, query.filter);
  return search(core, async (reader) => {
    const rows = await findSamples(reader, plan, query);
    const metadataOf = await readMetadata(reader, rows);
    return rows.map(({ taken_at, recorded_at, metadata_id, ...row }) => ({
      ...row,
      timestamp: Number(taken_at),
      recorded_at: Number(recorded_at),
      resource_metadata: metadataOf(metadata_id),
    }));
  });
}

export async function getSample(core: Core, caller: Caller, messageId: string): Promise<ArchivedSample> {
  const [sample] = await listSamples(core, caller, { filter: { op: "=", field: "message_id", value: messageId } });
  if (!sample) throw new OrzoError("not-found", `Sample ${messageId} Not Found`);
  return sample;
}
