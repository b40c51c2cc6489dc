import type { z } from "zod";
import {
  type Caller,
  entryOf,
  floorTo,
  groupBy,
  isAdmin,
  type Micros,
  parseInput,
  requirePermission,
  sumOf,
  type TimeRange,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import { type MeasureAnswer, readMeasures } from "../measures/index.ts";
import { chartRequestSchema } from "../query/chart.ts";
import { automaticItem } from "../query/chart-choices.ts";
import { type ChartPoint, chartPoints, type Summary, summarise } from "../query/chart-points.ts";
import { listOwnMetrics, SITE_GAUGES } from "./own-metrics.ts";

export const historyRequestSchema = chartRequestSchema.pick({ range: true, columns: true });

export interface HealthHistory {
  span: TimeRange;
  /** Whether any node has recorded anything, in the range or not. */
  recorded: boolean;
  /** One for each name of Orzo's own metrics that has a value in the range, over all nodes. */
  series: { name: string; points: ChartPoint[]; summary: Summary }[];
}

/** `open` is the start of the bucket that is still filling. */
function overNodes(answers: MeasureAnswer[], isSiteGauge: boolean, open: Micros) {
  const byTime = new Map<Micros, number[]>();
  for (const { times, values } of answers) {
    for (const [row, time] of times.entries()) entryOf(byTime, time, () => []).push(values[row]);
  }
  let buckets = [...byTime].sort(([a], [b]) => a - b);
  const [before, last] = buckets.slice(-2);
  // A total that some nodes have yet to add to would look like a drop.
  if (!isSiteGauge && last?.[0] === open && last[1].length < before[1].length) buckets = buckets.slice(0, -1);
  return {
    times: Float64Array.from(buckets, ([time]) => time),
    values: Float64Array.from(buckets, ([, values]) => (isSiteGauge ? Math.max(...values) : sumOf(values, Number))),
  };
}

/** Counts per second are each bucket's mean, added up over the nodes. Gauges of the site are its peak. */
export async function readHealthHistory(
  core: Core,
  caller: Caller,
  input: z.input<typeof historyRequestSchema>,
): Promise<HealthHistory> {
  requirePermission(isAdmin(caller), "see the history of the site's health");
  const { range: asked, columns } = parseInput(historyRequestSchema, input);
  const now = core.clock();
  const range = "last" in asked ? { start: now - asked.last, stop: now + 1 } : asked;
  const metrics = await listOwnMetrics(core);
  if (metrics.length === 0) return { span: range, recorded: false, series: [] };

  const { granularity } = automaticItem(metrics[0].policy, range, now);
  const span = { start: floorTo(range.start, granularity), stop: range.stop };
  const queries = metrics.map((metric) => {
    return { metric, granularity, method: SITE_GAUGES.has(metric.name ?? "") ? "max" : "mean" };
  });
  const answers = await readMeasures(core, caller, queries, span);
  const byName = groupBy(answers.entries(), ([index]) => metrics[index].name ?? "");

  const series = [...byName].flatMap(([name, ofNodes]) => {
    const buckets = overNodes(
      ofNodes.map(([, answer]) => answer),
      SITE_GAUGES.has(name),
      floorTo(now, granularity),
    );
    const summary = summarise(buckets.values);
    return summary ? { name, points: chartPoints(buckets, granularity, span, columns), summary } : [];
  });
  return { span, recorded: true, series };
}
