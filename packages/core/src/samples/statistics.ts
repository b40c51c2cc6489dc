import { type Caller, entryOf, type Micros, OrzoError, parseInput, type TimeRange } from "../base/index.ts";
import type { Core } from "../core.ts";
import { serverCode } from "../indexer/failures.ts";
import { join, raw, type Sql, sql } from "../indexer/listing/sql.ts";
import { compareText } from "../indexer/text.ts";
import { partsOf, unknownField, within } from "./conditions.ts";
import { integer, type Reader, refuseLongList, search } from "./reader.ts";
import { isMetadata, JOIN_METADATA, metadataValue, planSamples, type SamplePlan, whereAll } from "./sample-filter.ts";
import { findSamples } from "./samples.ts";
import {
  ARCHIVE_LIMITS,
  OWNER_FIELDS,
  type OwnerField,
  type StatisticsQuery,
  statisticsQuerySchema,
} from "./schemas.ts";
import { type Step, stepsOf } from "./stream-steps.ts";
import { Summary, type Totals } from "./summary.ts";

const STREAM_GROUPS: readonly string[] = [...OWNER_FIELDS, "source"];

/** PostgreSQL's and MySQL's. */
const OUT_OF_RANGE = ["22003", "1690"];

/** Of one unit, group and period. */
export interface Statistics {
  unit: string;
  group: Record<string, string | null>;
  /** Null without a period. */
  periodStart: Micros | null;
  /** The times of the first and the last sample. */
  first: Micros;
  last: Micros;
  count: number;
  sum: number;
  min: number;
  max: number;
  avg: number;
  /** Of the population. Like `cardinality`, only if asked for. */
  stddev?: number;
  cardinality: Partial<Record<OwnerField, number>>;
}

type Query = ReturnType<typeof statisticsQuerySchema.parse>;

/** With a column gN for each field of `groupBy`, and cN for each of `cardinality`. */
type Row = Totals & { unit: string; period_start?: bigint } & Record<`${"g" | "c"}${number}`, string | null>;

/** A column of the stream `t`'s first sample in a range, at the cost of one look-up in the index. */
const ofFirstSample = (column: Sql, range: TimeRange): Sql => sql`(
  SELECT ${column} FROM archived_sample s WHERE s.stream_id = t.id AND ${within(sql`s.taken_at`, range)}
  ORDER BY s.taken_at LIMIT 1)`;

/**
 * Sorting by text is slow, so the streams of each group first choose a leader, and the samples are grouped by its number.
 * Squares are taken of the distance from a volume of the group, since those of a large counter would cancel out.
 */
function totalsSql(reader: Reader, plan: SamplePlan, query: Query, origin: Micros, step: Step): Sql {
  const { groupBy, cardinality, period, stddev } = query;
  const inRange = within(sql`s.taken_at`, step.range);
  const named = (field: string) => raw(`g${groupBy.indexOf(field)}`);
  const [ofStream, ofMetadata] = [groupBy.filter((field) => !isMetadata(field)), groupBy.filter(isMetadata)];
  const inGroup = raw(`OVER (PARTITION BY ${["unit", ...ofStream].map((field) => `t.${field}`)})`);
  const someVolume = ofFirstSample(sql`s.volume`, step.range);
  const members = sql`
    SELECT t.*, MIN(t.id) ${inGroup} AS leader ${stddev ? sql`, MIN(${someVolume}) ${inGroup} AS shift` : sql``}
    FROM sample_stream t WHERE ${step.streams}`;

  const keys = [
    sql`t.leader`,
    ...(period ? [sql`s.taken_at - (s.taken_at - ${integer(origin)}) % ${integer(period)} AS period_start`] : []),
    ...ofMetadata.map((field) => sql`${metadataValue(reader.dialect, field, "text")} AS ${named(field)}`),
  ];
  const distance = sql`(s.volume - t.shift)`;
  const totals = [
    sql`COUNT(*) AS count, SUM(s.volume) AS sum, MIN(s.volume) AS min, MAX(s.volume) AS max`,
    sql`MIN(s.taken_at) AS earliest, MAX(s.taken_at) AS latest`,
    ...(stddev ? [sql`SUM(${distance} * ${distance}) - SUM(${distance}) * AVG(${distance}) AS squares`] : []),
    // The counts of several steps can't be added up, but their values can be joined.
    ...cardinality.map((field, at) =>
      raw(`${reader.inSteps ? "json_group_array" : "COUNT"}(DISTINCT t.${field}) AS c${at}`),
    ),
  ];
  return sql`
    SELECT ${join([sql`a.*, l.unit`, ...ofStream.map((field) => sql`l.${raw(field)} AS ${named(field)}`)])}
    FROM (
      SELECT ${join([...keys, ...totals])}
      FROM (${members}) t ${raw(reader.inSteps ? "CROSS" : "")} JOIN archived_sample s ON s.stream_id = t.id
      ${ofMetadata.length > 0 ? JOIN_METADATA : plan.metadata}
      WHERE ${whereAll(inRange, plan.rest)}
      GROUP BY ${raw(keys.map((_, at) => at + 1).join())} LIMIT ${integer(ARCHIVE_LIMITS.statisticsRows + 1)}
    ) a JOIN sample_stream l ON l.id = a.leader`;
}

/** Where the periods count from: the time that the filter starts at, even if it leaves that out, or the first sample. */
async function originOf(reader: Reader, plan: SamplePlan, { filter }: Query): Promise<Micros> {
  const { start } = plan.range;
  if (Number.isFinite(start)) {
    return partsOf(filter).some((part) => part.op === ">" && part.field === "timestamp" && part.value === start - 1)
      ? start - 1
      : start;
  }
  if (!plan.rest) {
    const [{ earliest }] = await reader.rows<{ earliest: bigint | null }>(sql`
      SELECT MIN(${ofFirstSample(sql`s.taken_at`, plan.range)}) AS earliest FROM sample_stream t WHERE ${whereAll(plan.streams)}`);
    return Number(earliest ?? 0);
  }
  const [first] = await findSamples(reader, plan, { orderBy: [{ field: "timestamp", descending: false }], limit: 1 });
  return Number(first?.taken_at ?? 0);
}

async function summarize(reader: Reader, plan: SamplePlan, query: Query): Promise<Statistics[]> {
  const { groupBy, cardinality, period, stddev } = query;
  const origin = period ? await originOf(reader, plan, query) : 0;
  const found = new Map<string, { row: Row; summary: Summary }>();
  for await (const step of stepsOf(reader, plan)) {
    for (const row of await reader.rows<Row>(totalsSql(reader, plan, query, origin, step))) {
      const key = `${String(row.period_start).padStart(17, "0")} ${JSON.stringify([...groupBy.map((_, at) => row[`g${at}`]), row.unit])}`;
      const { summary } = entryOf(found, key, () => ({ row, summary: new Summary() }));
      summary.add(row);
      for (const [at, field] of cardinality.entries()) summary.addDistinct(field, row[`c${at}`]);
    }
    refuseLongList(found.size, ARCHIVE_LIMITS.statisticsRows);
  }
  return [...found]
    .sort(([a], [b]) => compareText(a, b))
    .map(([, { row, summary }]) => ({
      unit: row.unit,
      group: Object.fromEntries(groupBy.map((field, at) => [field, row[`g${at}`]])),
      periodStart: period ? Number(row.period_start) : null,
      ...summary.result(stddev),
    }));
}

/** In order of period and then of group. A period without samples has no row. */
export async function computeStatistics(core: Core, caller: Caller, input: StatisticsQuery): Promise<Statistics[]> {
  const parsed = parseInput(statisticsQuerySchema, input);
  const query = { ...parsed, groupBy: [...new Set(parsed.groupBy)], cardinality: [...new Set(parsed.cardinality)] };
  const unknown = query.groupBy.find((field) => !STREAM_GROUPS.includes(field) && !isMetadata(field));
  if (unknown !== undefined) throw unknownField("Groups of samples", unknown, "groupBy");
  const filters = [{ op: "=" as const, field: "name", value: query.meter }, ...partsOf(query.filter)];
  const plan = planSamples(core.database.dialect, caller, { op: "and", filters });
  plan.step = Math.ceil(plan.step / (1 + 4 * query.groupBy.filter(isMetadata).length));
  try {
    return await search(core, (reader) => summarize(reader, plan, query));
  } catch (error) {
    if (!OUT_OF_RANGE.includes(serverCode(error))) throw error;
    throw new OrzoError("invalid", "These volumes are too large or too small to compute with");
  }
}
