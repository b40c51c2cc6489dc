import {
  type Caller,
  type Micros,
  mayRead,
  OrzoError,
  pacer,
  requirePermission,
  type StopSignal,
  type TimeRange,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Metric } from "../indexer/metrics/metric.ts";
import { aggregate } from "../series/aggregate.ts";
import { sameTimes } from "../series/align.ts";
import { type Buckets, bucketsOf } from "../series/buckets.ts";
import { rolledUpValues } from "../series/rollup.ts";
import { EMPTY_TABLE, mergeTables, type Series, type Table, withoutEmptyCells } from "../series/table.ts";
import { columnsToJoin, joinedRows, weightedSpan } from "./join.ts";
import { type Plan, planReads } from "./read-plan.ts";
import type { Selection } from "./snapshot.ts";
import type { MeasureAnswer, MeasureQuery } from "./types.ts";

/** In all the answers of one read, which then take 800 MB. */
const MAX_POINTS_READ = 50_000_000;

function requireReadable(caller: Caller, metric: Metric): void {
  if (!mayRead(caller, metric.creator, metric.ownerProject)) requirePermission(false, `read the metric ${metric.id}`);
}

/** Series that were polled together have the same buckets, and most others the same starts. They get the same arrays. */
function bucketSharer(): typeof bucketsOf {
  let last: { times: Float64Array; granularity: Micros; from?: Micros; buckets: Buckets } | undefined;
  return (times, granularity, from) => {
    if (last?.granularity !== granularity || last.from !== from || !sameTimes(last.times, times)) {
      const buckets = bucketsOf(times, granularity, from);
      if (last && sameTimes(last.buckets.starts, buckets.starts)) buckets.starts = last.buckets.starts;
      last = { times, granularity, from, buckets };
    }
    return last.buckets;
  };
}

const fromRows = (rows: Table, method: string): Table =>
  rows.times.length === 0 ? EMPTY_TABLE : { times: rows.times, columns: { value: rolledUpValues(rows, method) } };

function fromPoints(points: Table, buckets: Buckets, method: string): Table {
  if (buckets.starts.length === 0) return EMPTY_TABLE;
  return { times: buckets.starts, columns: { value: aggregate(points.columns.value, buckets, method) } };
}

function bucketValues(plan: Plan, decode: (selection: Selection) => Table, bucket: typeof bucketsOf): Table {
  const { method, granularity } = plan.query;
  const points = decode(plan.raw);
  const recent = fromPoints(points, bucket(points.times, granularity, plan.rawFrom), method);
  if (!plan.imported && !plan.rolledUp) return recent;
  const imported = plan.imported ? decode(plan.imported) : EMPTY_TABLE;
  const open = weightedSpan(imported, granularity);
  if (open && plan.rolledUp) plan.rolledUp.columns = columnsToJoin(method);
  const rolledUp = plan.rolledUp ? decode(plan.rolledUp) : EMPTY_TABLE;
  if (imported === EMPTY_TABLE && rolledUp === EMPTY_TABLE) return recent;
  return mergeTables([
    fromRows(imported, method),
    fromRows(rolledUp, method),
    recent,
    open ? joinedRows({ imported, rolledUp, points, rawFrom: plan.rawFrom, open }, granularity, method) : EMPTY_TABLE,
  ]);
}

/** Their positions, so ordered that neighbours share their times. */
function inStoredOrder(plans: readonly Plan[]): number[] {
  const series = plans.map(({ raw }) => raw.series);
  return series.map((_, at) => at).sort((a, b) => series[a] - series[b]);
}

const seriesOf = ({ times, columns }: Table): Series =>
  withoutEmptyCells({ times, values: columns.value ?? new Float64Array(0) });

/**
 * One answer for each query: whole buckets, from the one that holds `range.start` to the last that starts before
 * `range.stop`, as far as the policy keeps them. It includes every write that was acknowledged before the call.
 */
export async function readMeasures(
  core: Core,
  caller: Caller,
  queries: readonly MeasureQuery[],
  range: TimeRange,
  signal?: StopSignal,
): Promise<MeasureAnswer[]> {
  for (const { metric } of queries) requireReadable(caller, metric);
  return core.measures.read(async (snapshot) => {
    const plans = await planReads(snapshot, queries, range);
    const selections: Selection[] = [];
    for (const { imported, rolledUp, raw } of plans) {
      if (imported) selections.push(imported);
      if (rolledUp) selections.push(rolledUp);
      selections.push(raw);
    }
    const decode = await snapshot.load(selections);
    const bucket = bucketSharer();
    const answers = new Array<MeasureAnswer>(plans.length);
    const pause = pacer(signal);
    let points = 0;
    for (const at of inStoredOrder(plans)) {
      const one = plans[at];
      const { times, values } = seriesOf(bucketValues(one, decode, bucket));
      answers[at] = { times, values, damage: snapshot.damageTo(one.raw.series, one) };
      points += times.length;
      if (points > MAX_POINTS_READ) {
        throw new OrzoError(
          "too-large",
          `This gives over ${MAX_POINTS_READ} points; ask for less time, fewer metrics or a coarser granularity`,
        );
      }
      if (pause.isDue()) await pause();
    }
    return answers;
  });
}

/** The time of each metric's newest point that is not in the future. */
export async function newestTimes(core: Core, caller: Caller, metrics: readonly Metric[]): Promise<(Micros | null)[]> {
  for (const metric of metrics) requireReadable(caller, metric);
  return core.measures.read((snapshot) => Promise.all(metrics.map((metric) => snapshot.newestTime(metric.series))));
}
