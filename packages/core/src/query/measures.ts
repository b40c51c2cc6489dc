// The measures of metrics, each on its own.
import { z } from "zod";
import {
  type Caller,
  concatenated,
  type Micros,
  maxOf,
  OrzoError,
  parseInput,
  type StopSignal,
  type TimeRange,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Metric } from "../indexer/index.ts";
import { type Damage, type MeasureAnswer, readMeasures } from "../measures/index.ts";
import { RATE_PREFIX } from "../series/methods.ts";
import { bucketAround, CALENDAR_PERIODS, type Period } from "../series/periods.ts";
import { resampler } from "../series/resample.ts";
import { lowerBound, type Series } from "../series/table.ts";
import { type Budget, withBudget } from "./budget.ts";
import { NotKept } from "./errors.ts";

/** Each time is the start of a bucket. */
export interface Measures extends Series {
  granularity: Period;
}

export const MAX_METRIC_IDS = 25_000;

export const granularitySchema = z.int().positive();
export const periodSchema = z.union([granularitySchema, z.enum(CALENDAR_PERIODS)]);

/** From the bucket that holds `start` to the last that starts before `stop`. */
export const rangeFields = { start: z.int().optional(), stop: z.int().optional() };

export const rangeOf = ({ start = -Infinity, stop = Infinity }: Partial<TimeRange>): TimeRange => ({ start, stop });

export const damageIn = (answers: readonly Pick<MeasureAnswer, "damage">[]): Damage[] => [
  ...new Map(concatenated(answers, ({ damage }) => damage).map((damage) => [damage.objectName, damage])).values(),
];

export const granularitiesOf = ({ policy }: Metric): Micros[] => policy.definition.map((item) => item.granularity);

export const coarsestFirst = (granularities: Iterable<Micros>): Micros[] =>
  [...new Set(granularities)].sort((a, b) => b - a);

export function requireKept(metric: Metric, method: string, granularities: readonly Micros[]): void {
  const kept = granularitiesOf(metric);
  if (!metric.policy.aggregationMethods.includes(method)) {
    throw new NotKept(metric.id, "method", method, granularities[0] ?? kept[0]);
  }
  const missing = granularities.find((granularity) => !kept.includes(granularity));
  if (missing !== undefined) throw new NotKept(metric.id, "granularity", method, missing);
}

export function requireGranularityToResample(resample: Period | undefined, granularity: Micros | undefined): void {
  if (resample === undefined || granularity !== undefined) return;
  throw new OrzoError("invalid", "A granularity must be specified to resample", { field: ["granularity"] });
}

/** Resampling by a `rate:` needs the bucket before the range, and looks this many buckets back for one. */
const RATE_REACH = 3600;

interface Reading extends Partial<TimeRange> {
  method: string;
  /** With none, each metric's own. */
  granularities: readonly Micros[];
  resample?: Period;
}

/** For each metric, its measures at each granularity, coarsest first. Resampled buckets are whole too. */
export async function readEach(core: Core, caller: Caller, metrics: Metric[], reading: Reading, budget: Budget) {
  const { method, granularities, resample } = reading;
  const { start, stop } = rangeOf(reading);
  const queries = metrics.flatMap((metric, owner) => {
    requireKept(metric, method, granularities);
    const wanted = coarsestFirst(granularities.length > 0 ? granularities : granularitiesOf(metric));
    return wanted.map((granularity) => ({ metric, method, granularity, owner }));
  });
  const range = resample
    ? { start: bucketAround(start, resample)[0], stop: bucketAround(stop - 1, resample)[1] }
    : { start, stop };
  const reach = resample && method.startsWith(RATE_PREFIX) ? RATE_REACH * maxOf(queries, (one) => one.granularity) : 0;
  const from = Math.max(range.start - reach, Math.min(range.start, 0));
  const answers = await readMeasures(core, caller, queries, { start: from, stop: range.stop }, budget.signal);

  const measures = metrics.map((): Measures[] => []);
  for (const [at, { times, values }] of answers.entries()) {
    const { owner, granularity } = queries[at];
    if (resample) {
      const longer = resampler(times, resample, method);
      const first = lowerBound(longer.times, range.start);
      const kept = { times: longer.times.subarray(first), values: longer.apply(values).subarray(first) };
      measures[owner].push({ granularity: resample, ...kept });
      await budget.pause();
    } else {
      measures[owner].push({ granularity, times, values });
    }
  }
  return { measures, damage: damageIn(answers) };
}

const metricMeasuresSchema = z.strictObject({
  method: z.string().default("mean"),
  granularity: granularitySchema.optional(),
  /** Applies the method again, to the buckets of the granularity. */
  resample: periodSchema.optional(),
  ...rangeFields,
});

export async function readMetricMeasures(
  core: Core,
  caller: Caller,
  metric: Metric,
  input: z.input<typeof metricMeasuresSchema>,
  signal?: StopSignal,
): Promise<{ measures: Measures[]; damage: Damage[] }> {
  const { granularity, ...reading } = parseInput(metricMeasuresSchema, input);
  requireGranularityToResample(reading.resample, granularity);
  return withBudget(signal, async (budget) => {
    const granularities = granularity ? [granularity] : [];
    const { measures, damage } = await readEach(core, caller, [metric], { ...reading, granularities }, budget);
    for (const { times } of measures[0]) budget.spendPoints(times.length);
    return { measures: measures[0], damage };
  });
}
