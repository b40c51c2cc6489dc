// The meters and resources that the archive has samples of.
import { type Caller, groupBy, type Micros, minOf, OrzoError, parseInput, slices } from "../base/index.ts";
import type { Core } from "../core.ts";
import { isAmong, join, raw, type Sql, sql } from "../indexer/listing/sql.ts";
import { within } from "./conditions.ts";
import { integer, type Reader, refuseLongList, rowsToRead, search } from "./reader.ts";
import { planSamples, type SamplePlan, whereAll } from "./sample-filter.ts";
import { METER_COLUMNS, type Meter, readMetadata } from "./samples.ts";
import { type InventoryQuery, inventoryQuerySchema } from "./schemas.ts";
import { stepsOf } from "./stream-steps.ts";

const KEYS_AT_ONCE = 500;
const STREAMS_IN_ONE_CONDITION = 50;

/** With the times of its first and last samples that match. */
interface Stream extends Meter {
  id: number;
  first: Micros;
  last: Micros;
}

export interface ArchivedResource extends Pick<Meter, "resource_id" | "user_id" | "project_id" | "source"> {
  first_sample_timestamp: Micros;
  last_sample_timestamp: Micros;
  /** The last sample's, as are the owners and the source. */
  metadata: Record<string, unknown>;
  meters: string[];
}

type Span = Meter & { id: number; earliest: bigint | null; latest: bigint | null };

async function* spansOf(reader: Reader, plan: SamplePlan): AsyncIterable<Span[]> {
  if (!plan.rest) {
    // Two look-ups in the index for each stream.
    const samples = sql`FROM archived_sample s WHERE s.stream_id = t.id AND ${within(sql`s.taken_at`, plan.range)}`;
    const end = (direction: string) =>
      sql`(SELECT s.taken_at ${samples} ORDER BY s.taken_at ${raw(direction)} LIMIT 1)`;
    return yield await reader.rows<Span>(sql`
      SELECT t.id, ${METER_COLUMNS}, ${end("ASC")} AS earliest, ${end("DESC")} AS latest
      FROM sample_stream t WHERE ${whereAll(plan.streams)}`);
  }
  for await (const { streams, range } of stepsOf(reader, plan)) {
    yield await reader.rows<Span>(sql`
      SELECT t.id, ${METER_COLUMNS}, MIN(s.taken_at) AS earliest, MAX(s.taken_at) AS latest
      FROM sample_stream t JOIN archived_sample s ON s.stream_id = t.id ${plan.metadata}
      WHERE ${whereAll(streams, within(sql`s.taken_at`, range), plan.rest)} GROUP BY t.id`);
  }
}

/** The streams that have a matching sample, the one with the latest first. One may come twice, for two spans of time. */
async function matchingStreams(reader: Reader, plan: SamplePlan, among: Sql): Promise<Stream[]> {
  const streams: Stream[] = [];
  for await (const spans of spansOf(reader, { ...plan, streams: whereAll(plan.streams, among) })) {
    for (const { id, earliest, latest, ...meter } of spans) {
      if (latest !== null) streams.push({ ...meter, id: Number(id), first: Number(earliest), last: Number(latest) });
    }
  }
  return streams.sort((a, b) => b.last - a.last || b.id - a.id);
}

/** The distinct values of a column among the plan's streams, a page at a time, in the database's order. */
async function* valuesOf(reader: Reader, plan: SamplePlan, column: Sql, pageSize: number): AsyncIterable<string[]> {
  for (let after: Sql | null = null; ; ) {
    const rows: { found: string }[] = await reader.rows(sql`
      SELECT DISTINCT ${column} AS found FROM sample_stream t WHERE ${whereAll(plan.streams, after)}
      ORDER BY 1 LIMIT ${integer(pageSize)}`);
    if (rows.length > 0) yield rows.map((row) => row.found);
    if (rows.length < pageSize) return;
    after = sql`${column} > ${rows[pageSize - 1].found}`;
  }
}

/** The matching streams of each of the first `limit` resources that have any. */
async function firstResources(reader: Reader, plan: SamplePlan, limit: number): Promise<Stream[][]> {
  const found: Stream[][] = [];
  for await (const ids of valuesOf(reader, plan, sql`t.resource_id`, Math.min(limit + 20, KEYS_AT_ONCE))) {
    const streams = await matchingStreams(reader, plan, isAmong(reader.dialect, sql`t.resource_id`, ids));
    const byResource = groupBy(streams, (stream) => stream.resource_id);
    found.push(...ids.map((id) => byResource.get(id)).filter((some) => some !== undefined));
    if (found.length >= limit) break;
  }
  return found.slice(0, limit);
}

/** Each meter of each resource, by name, as of its last matching sample. With `unique`, one resource stands for all. */
export async function listMeters(
  core: Core,
  caller: Caller,
  input: InventoryQuery & { unique?: boolean },
): Promise<Meter[]> {
  const { filter, limit } = parseInput(inventoryQuerySchema, input);
  const plan = planSamples(core.database.dialect, caller, filter);
  const wanted = rowsToRead(limit);
  const meters: Meter[] = [];
  await search(core, async (reader) => {
    for await (const names of valuesOf(reader, plan, sql`t.meter`, KEYS_AT_ONCE)) {
      for (const name of names) {
        const ofMeter = { ...plan, streams: whereAll(plan.streams, sql`t.meter = ${name}`) };
        const resources = await firstResources(reader, ofMeter, input.unique ? 1 : wanted - meters.length);
        for (const [{ id, first, last, ...meter }] of resources) meters.push(meter);
        if (meters.length >= wanted) return;
      }
    }
  });
  refuseLongList(meters.length);
  return meters;
}

/** The metadata's id in each stream's last matching sample, by the stream's id. */
async function lastMetadata(reader: Reader, streams: Stream[]) {
  const rows: { stream_id: number; metadata_id: string | null }[] = [];
  for (const some of slices(streams, STREAMS_IN_ONE_CONDITION)) {
    const lasts = some.map(({ id, last }) => sql`(stream_id = ${integer(id)} AND taken_at = ${integer(last)})`);
    const statement = sql`SELECT stream_id, MAX(metadata_id) AS metadata_id FROM archived_sample WHERE ${join(lasts, " OR ")} GROUP BY stream_id`;
    rows.push(...(await reader.rows<(typeof rows)[number]>(statement)));
  }
  const metadataOf = await readMetadata(reader, rows);
  return new Map(rows.map((row) => [Number(row.stream_id), metadataOf(row.metadata_id)]));
}

export async function listArchivedResources(
  core: Core,
  caller: Caller,
  input: InventoryQuery,
): Promise<ArchivedResource[]> {
  const { filter, limit } = parseInput(inventoryQuerySchema, input);
  const plan = planSamples(core.database.dialect, caller, filter);
  return search(core, async (reader) => {
    const resources = await firstResources(reader, plan, rowsToRead(limit));
    refuseLongList(resources.length);
    const metadata = await lastMetadata(
      reader,
      resources.map(([latest]) => latest),
    );
    return resources.map((streams) => {
      const { id, resource_id, user_id, project_id, source, last } = streams[0];
      return {
        ...{ resource_id, user_id, project_id, source },
        first_sample_timestamp: minOf(streams, (stream) => stream.first),
        last_sample_timestamp: last,
        metadata: metadata.get(id) ?? {},
        meters: [...new Set(streams.map((stream) => stream.name))].sort(),
      };
    });
  });
}

export async function getArchivedResource(core: Core, caller: Caller, id: string): Promise<ArchivedResource> {
  const [resource] = await listArchivedResources(core, caller, {
    filter: { op: "=", field: "resource_id", value: id },
  });
  if (!resource) throw new OrzoError("not-found", `Resource ${id} Not Found`);
  return resource;
}
