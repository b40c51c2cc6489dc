import { type Caller, entryOf, type Micros, OrzoError, parseInput } from "../base/index.ts";
import type { Core } from "../core.ts";
import { serverCode } from "../indexer/failures.ts";
import { sql } from "../indexer/listing/sql.ts";
import { compareText } from "../indexer/text.ts";
import { partsOf, unknownField, within } from "./conditions.ts";
import { type Reader, refuseLongList, search } from "./reader.ts";
import { isMetadata, planSamples, type SamplePlan, whereAll } from "./sample-filter.ts";
import { findSamples } from "./samples.ts";
import {
  ARCHIVE_LIMITS,
  OWNER_FIELDS,
  type OwnerField,
  type StatisticsQuery,
  statisticsQuerySchema,
} from "./schemas.ts";
import { stepsOf } from "./stream-steps.ts";
import { Summary } from "./summary.ts";
import { type GroupRow, StepTotals, streamGroupOf } from "./totals.ts";

const STREAM_GROUPS: readonly string[] = [...OWNER_FIELDS, "source"];

/** PostgreSQL's and MySQL's. */
const OUT_OF_RANGE = ["22003", "1690"];

export const volumesOutOfRange = () =>
  new OrzoError("invalid", "These volumes are too large or too small to compute with");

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

/** Where the periods count from: the time that the filter starts at, even if it leaves that out, or the first sample. */
async function originOf(reader: Reader, plan: SamplePlan, { filter, origin }: Query): Promise<Micros> {
  if (origin !== undefined) return origin;
  const { start } = plan.range;
  if (Number.isFinite(start)) {
    return partsOf(filter).some((part) => part.op === ">" && part.field === "timestamp" && part.value === start - 1)
      ? start - 1
      : start;
  }
  if (!plan.rest) {
    // One look-up in the index for each stream.
    const first = sql`
      SELECT s.taken_at FROM archived_sample s WHERE s.stream_id = t.id AND ${within(sql`s.taken_at`, plan.range)}
      ORDER BY s.taken_at LIMIT 1`;
    const [{ earliest }] = await reader.rows<{ earliest: bigint | null }>(sql`
      SELECT MIN((${first})) AS earliest FROM sample_stream t WHERE ${whereAll(plan.streams)}`);
    return Number(earliest ?? 0);
  }
  const [first] = await findSamples(reader, plan, { orderBy: [{ field: "timestamp", descending: false }], limit: 1 });
  return Number(first?.taken_at ?? 0);
}

async function summarize(reader: Reader, plan: SamplePlan, query: Query): Promise<Statistics[]> {
  const { groupBy, cardinality, period, stddev } = query;
  const origin = period ? await originOf(reader, plan, query) : 0;
  const found = new Map<string, { row: GroupRow; summary: Summary }>();
  const keyOf = (row: GroupRow) =>
    String(row.period_number).padStart(17, "0") + JSON.stringify([...groupBy.map((_, at) => row[`g${at}`]), row.unit]);
  // With the streams of a group side by side, few steps give its rows again.
  for await (const step of stepsOf(reader, plan, streamGroupOf(groupBy))) {
    const statements = new StepTotals(reader, plan, { groupBy, period, origin }, step);
    for (const row of await statements.totals(stddev)) {
      entryOf(found, keyOf(row), () => ({ row, summary: new Summary() })).summary.add(row);
    }
    refuseLongList(found.size, ARCHIVE_LIMITS.statisticsRows);
    for (const row of cardinality.length > 0 ? await statements.distinct(cardinality) : []) {
      for (const [at, field] of cardinality.entries()) found.get(keyOf(row))?.summary.addDistinct(field, row[`c${at}`]);
    }
  }
  return [...found]
    .sort(([a], [b]) => compareText(a, b))
    .map(([, { row, summary }]) => {
      const group = Object.fromEntries(groupBy.map((field, at) => [field, row[`g${at}`]]));
      const periodStart = period ? Number(BigInt(origin) + BigInt(row.period_number ?? 0) * BigInt(period)) : null;
      return Object.assign(summary.result(stddev), { unit: row.unit, group, periodStart });
    });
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
    throw volumesOutOfRange();
  }
}
