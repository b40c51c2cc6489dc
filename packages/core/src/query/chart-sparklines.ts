import { type Caller, floorTo, groupBy, HOUR, type Micros, minOf } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Metric } from "../indexer/index.ts";
import { newestTimes, readMeasures } from "../measures/index.ts";
import { mergeTables } from "../series/table.ts";
import { defaultChartMethod } from "./chart-choices.ts";
import { type ChartPoint, chartPoints } from "./chart-points.ts";

const COLUMNS = 60;

/** How a metric's measures end, however long ago that was. */
export interface Sparkline {
  newestAt: Micros;
  lastValue: number;
  /** Up to the newest: an hour, or 60 buckets of the finest granularity if that is longer. */
  points: ChartPoint[];
}

/** One for each metric, or null where it has no measures. Metrics that end at about the same time share one read. */
export async function readSparklines(core: Core, caller: Caller, metrics: Metric[]): Promise<(Sparkline | null)[]> {
  const newest = await newestTimes(core, caller, metrics);
  const windows = metrics.flatMap((metric, index) => {
    const newestAt = newest[index];
    const granularity = minOf(metric.policy.definition, (item) => item.granularity);
    const length = Math.max(HOUR, COLUMNS * granularity);
    if (newestAt === null) return [];
    return { index, newestAt, length, from: floorTo(newestAt, length), query: { metric, granularity, method: "last" } };
  });

  const sparklines: (Sparkline | null)[] = metrics.map(() => null);
  for (const group of groupBy(windows, ({ from, length }) => `${from}+${length}`).values()) {
    const { from, length } = group[0];
    // An imported bucket has only its policy's methods.
    const queries = group.flatMap(({ query }) => [{ ...query, method: defaultChartMethod(query.metric) }, query]);
    const answers = await readMeasures(core, caller, queries, { start: from - length, stop: from + length });
    for (const [place, { index, newestAt, query }] of group.entries()) {
      const inWindow = (time: Micros) => time > newestAt - length && time <= newestAt;
      const answer = mergeTables(
        answers.slice(2 * place, 2 * place + 2).map(({ times, values }) => ({ times, columns: { values } })),
      );
      const times = answer.times.filter(inWindow);
      if (times.length === 0) continue;
      const values = answer.columns.values.filter((_, row) => inWindow(answer.times[row]));
      const points = chartPoints(
        { times, values },
        query.granularity,
        { start: times[0], stop: newestAt + 1 },
        COLUMNS,
      );
      sparklines[index] = { newestAt, lastValue: values[values.length - 1], points };
    }
  }
  return sparklines;
}
