// Reads stored aggregates from Gnocchi: every method and granularity of many metrics in one request.
import {
  floorTo,
  formatNaiveTime,
  type Micros,
  minOf,
  parseIsoTime,
  SECOND,
  secondsToMicros,
  sumOf,
  type TimeRange,
} from "../../base/index.ts";
import type { ArchivePolicy, PolicyItem } from "../../indexer/index.ts";
import { mergeTables, sliceTime, type Table } from "../../series/table.ts";
import { type Requests, Unanswered } from "./requests.ts";

/** One table for each of `itemsOf` the policy, with a column for each method. */
export type Buckets = Table[];

/** From the finest granularity up. */
export const itemsOf = ({ definition }: ArchivePolicy): PolicyItem[] =>
  definition.toSorted((a, b) => a.granularity - b.granularity);

export const cellsIn = (buckets: Buckets): number =>
  sumOf(buckets, ({ times, columns }) => times.length * Object.keys(columns).length);

type Measure = [time: string, granularity: number, value: number];
type Reply = { measures?: Record<string, Record<string, Measure[] | undefined> | undefined> } | null;

/** A shorter time that is still too much for Gnocchi is not cut further. */
const LEAST_BUCKETS = 3600;

function tableOf(byMethod: Record<string, Measure[] | undefined>, methods: string[], granularity: Micros): Table {
  const series = methods.map((method) => {
    const measures = (byMethod[method] ?? []).filter((measure) => secondsToMicros(measure[1]) === granularity);
    return { times: measures.map(([time]) => parseIsoTime(time)), values: measures.map((measure) => measure[2]) };
  });
  const starts = new Set<Micros>();
  for (const { times } of series) for (const time of times) starts.add(time);
  const times = Float64Array.from(starts).sort();
  if (!times.every((time) => time >= 0 && time % granularity === 0)) {
    // Gnocchi prints only the offset of a time that has a fraction of a second.
    throw new Unanswered(200, `Gnocchi's times are unreadable at the granularity of ${granularity / SECOND} s`);
  }
  const rows = new Map(Array.from(times, (time, row) => [time, row]));
  const columns: Table["columns"] = {};
  for (const [at, method] of methods.entries()) {
    const column = new Float64Array(times.length).fill(NaN);
    series[at].times.forEach((time, index) => {
      column[rows.get(time) as number] = series[at].values[index];
    });
    columns[method] = column;
  }
  return { times, columns };
}

/** Whole buckets, from the one that holds `start` to the last that starts before `stop`. */
async function ask(requests: Requests, policy: ArchivePolicy, ids: string[], range: TimeRange): Promise<Buckets[]> {
  const methods = policy.aggregationMethods;
  const query = new URLSearchParams({ fill: "dropna" });
  if (range.start > 0) query.set("start", formatNaiveTime(range.start));
  if (range.stop < Infinity) query.set("stop", formatNaiveTime(range.stop));
  const operations = ["metric", ...ids.flatMap((id) => methods.map((method) => [id, method]))];
  const { measures } = ((await requests.ask(`aggregates?${query}`, { operations })).json as Reply) ?? {};
  if (typeof measures !== "object") throw new Unanswered(200, "Gnocchi's aggregates have no measures in them");
  return ids.map((id) => itemsOf(policy).map((item) => tableOf(measures[id] ?? {}, methods, item.granularity)));
}

/** A metric that is too much for one reply is read in shorter and shorter times. */
async function askInParts(
  requests: Requests,
  policy: ArchivePolicy,
  id: string,
  range: TimeRange,
  now: Micros,
): Promise<Buckets> {
  try {
    return (await ask(requests, policy, [id], range))[0];
  } catch (error) {
    const length = Math.min(range.stop, now) - range.start;
    const isTooMuch = error instanceof Unanswered && (error.status === null || error.status === 504);
    if (!isTooMuch || length < LEAST_BUCKETS * minOf(policy.definition, (item) => item.granularity)) throw error;
    const middle = floorTo(range.start + length / 2, SECOND);
    const earlier = await askInParts(requests, policy, id, { ...range, stop: middle }, now);
    const later = await askInParts(requests, policy, id, { ...range, start: middle }, now);
    return earlier.map((table, at) => mergeTables([sliceTime(table, 0, middle), later[at]]));
  }
}

const isDeleted = (requests: Requests, id: string): Promise<boolean> =>
  requests.ask(`metric/${id}`).then(
    () => false,
    (error) => error instanceof Unanswered && error.status === 404,
  );

export type Answer = Buckets | Unanswered | "deleted";

/**
 * The buckets of metrics of one policy, from those that hold `start` on; or why Gnocchi did not give a metric's.
 * One metric that is deleted or damaged fails a whole request, so that is asked again in halves.
 */
export async function readBuckets(
  requests: Requests,
  policy: ArchivePolicy,
  ids: string[],
  { start, now }: { start: Micros; now: Micros },
): Promise<Answer[]> {
  const range = { start, stop: Infinity };
  try {
    if (ids.length > 1) return await ask(requests, policy, ids, range);
    return [await askInParts(requests, policy, ids[0], range, now)];
  } catch (error) {
    if (!(error instanceof Unanswered)) throw error;
    if (ids.length === 1) return [error.status === 404 && (await isDeleted(requests, ids[0])) ? "deleted" : error];
    const half = ids.length >> 1;
    const first = await readBuckets(requests, policy, ids.slice(0, half), { start, now });
    return [...first, ...(await readBuckets(requests, policy, ids.slice(half), { start, now }))];
  }
}

/** Has Gnocchi process a metric's waiting measures now. Asking for an empty time keeps the reply short. */
export async function processWaiting(requests: Requests, policy: ArchivePolicy, id: string): Promise<void> {
  const aggregation = policy.aggregationMethods[0];
  const query = new URLSearchParams({ refresh: "true", aggregation, start: "86400", stop: "86400" });
  await requests.ask(`metric/${id}/measures?${query}`).catch((error) => {
    // The comparison names what is still waiting.
    if (!(error instanceof Unanswered)) throw error;
  });
}
