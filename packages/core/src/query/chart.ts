import { z } from "zod";
import { type Caller, floorTo, type Micros, minOf, OrzoError, parseInput, type TimeRange } from "../base/index.ts";
import type { Core } from "../core.ts";
import { getMetric, type Metric, type PolicyItem, shortText } from "../indexer/index.ts";
import { newestTimes, readMeasures } from "../measures/index.ts";
import { automaticItem, defaultChartMethod, keptFrom } from "./chart-choices.ts";
import { type ChartPoint, chartPoints, type Summary, summarise } from "./chart-points.ts";

const MAX_SERIES = 25;
const MAX_COLUMNS = 4000;

export const chartRequestSchema = z.strictObject({
  metricIds: z.array(shortText).min(1).max(MAX_SERIES),
  /** `last` is a length of time that ends now. */
  range: z.union([
    z.strictObject({ last: z.int().positive() }),
    z
      .strictObject({ start: z.int(), stop: z.int() })
      .refine(({ start, stop }) => start < stop, "must start before it stops"),
  ]),
  /** Without these, each metric gets what suits it. */
  granularity: z.int().positive().optional(),
  method: shortText.optional(),
  /** The pixels available. */
  columns: z.int().min(1).max(MAX_COLUMNS),
});

interface ChartSeries {
  metricId: string;
  /** Of the values drawn. */
  unit: string | null;
  method: string;
  granularity: Micros;
  points: ChartPoint[];
  thinned: boolean;
  /** Null when the range has no value. */
  summary: Summary | null;
  /** The metric's newest measure, in the range or not. */
  newestAt: Micros | null;
  /** Where retention ends at this granularity, if that is after the range's start. */
  expiredBefore: Micros | null;
  /** The objects that could not be read, and so may be missing from it. */
  damagedObjects: string[];
}

export interface Chart {
  /** The range asked for, widened to the start of a bucket that it cuts. */
  span: TimeRange;
  /** In the order asked for. */
  series: ChartSeries[];
}

function itemOf({ policy }: Metric, granularity: Micros): PolicyItem {
  const item = policy.definition.find((item) => item.granularity === granularity);
  if (item) return item;
  const message = `Archive policy ${policy.name} has no granularity of ${granularity / 1e6} s`;
  throw new OrzoError("invalid", message, { field: ["granularity"] });
}

export async function readChart(core: Core, caller: Caller, input: z.input<typeof chartRequestSchema>): Promise<Chart> {
  const { metricIds, range: asked, granularity, method, columns } = parseInput(chartRequestSchema, input);
  const now = core.clock();
  // A measure of this very moment belongs to a range that ends now.
  const range = "last" in asked ? { start: now - asked.last, stop: now + 1 } : asked;
  const metrics = await Promise.all(metricIds.map((id) => getMetric(core, caller, { id })));
  const newest = await newestTimes(core, caller, metrics);

  const items = metrics.map((metric, index) =>
    granularity ? itemOf(metric, granularity) : automaticItem(metric.policy, range, newest[index] ?? now),
  );
  const queries = metrics.map((metric, index) => ({
    metric,
    method: method ?? defaultChartMethod(metric),
    granularity: items[index].granularity,
  }));
  const start = minOf(items, (item) => floorTo(range.start, item.granularity));
  const answers = await readMeasures(core, caller, queries, { start, stop: range.stop });
  const span = { start: minOf(answers, ({ times }) => Math.min(range.start, times[0] ?? Infinity)), stop: range.stop };

  const series = answers.map((answer, index): ChartSeries => {
    const { metric, method, granularity } = queries[index];
    const newestAt = newest[index];
    const oldest = newestAt === null ? -Infinity : keptFrom(items[index], newestAt);
    const points = chartPoints(answer, granularity, span, columns);
    return {
      metricId: metric.id,
      unit: method.endsWith("count") ? null : metric.unit,
      method,
      granularity,
      points,
      thinned: points.filter(([, value]) => value !== null).length < answer.times.length,
      summary: summarise(answer.values),
      newestAt,
      expiredBefore: oldest > range.start ? oldest : null,
      damagedObjects: answer.damage.map(({ objectName }) => objectName),
    };
  });
  return { span, series };
}
