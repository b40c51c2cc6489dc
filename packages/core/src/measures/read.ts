import {
  type Caller,
  ceilTo,
  floorTo,
  type Micros,
  mayRead,
  OrzoError,
  pacer,
  requirePermission,
  SECOND,
  type TimeRange,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import { STATUS } from "../indexer/catalog/shard.ts";
import { RAW } from "../indexer/catalog/stored-object.ts";
import type { Metric } from "../indexer/metrics/metric.ts";
import type { PolicyItem } from "../indexer/policies/policy.ts";
import { aggregate, needsPreviousPoint } from "../series/aggregate.ts";
import { sameTimes } from "../series/align.ts";
import { type Buckets, bucketsOf } from "../series/buckets.ts";
import { columnsFor, rolledUpValues, UNIVERSAL_METHODS } from "../series/rollup.ts";
import { EMPTY_TABLE, mergeTables, pointTable, type Series, type Table, withoutEmptyCells } from "../series/table.ts";
import { columnsToJoin, joinedRows, weightedSpan } from "./join.ts";
import { oldestBucketOf, rawFloorOf } from "./retention.ts";
import type { Selection, Snapshot } from "./snapshot.ts";
import type { MeasureAnswer, MeasureQuery } from "./types.ts";

const RAW_COLUMNS = ["value", "id"];

/** In all the answers of one read, which then take 800 MB. */
const MAX_POINTS_READ = 50_000_000;

/** Where the buckets of one answer come from. Later layers replace earlier ones, bucket by bucket. */
interface Plan extends TimeRange {
  query: MeasureQuery;
  imported: Selection;
  rolledUp: Selection;
  raw: Selection;
  /** The first bucket that is computed from raw points. */
  rawFrom: Micros;
}

function requireReadable(caller: Caller, metric: Metric): void {
  if (!mayRead(caller, metric.creator, metric.ownerProject)) requirePermission(false, `read the metric ${metric.id}`);
}

function itemFor({ metric: { id, policy }, method, granularity }: MeasureQuery): PolicyItem {
  if (!UNIVERSAL_METHODS.includes(method) && !policy.aggregationMethods.includes(method)) {
    throw new OrzoError("invalid", `The metric ${id} does not keep the method ${method}`, { field: ["method"] });
  }
  const item = policy.definition.find((one) => one.granularity === granularity);
  if (item) return item;
  const kept = policy.definition.map((one) => `${one.granularity / SECOND} s`).join(", ");
  throw new OrzoError("invalid", `The metric ${id} has no granularity of ${granularity / SECOND} s, only ${kept}`, {
    field: ["granularity"],
  });
}

async function plan(snapshot: Snapshot, query: MeasureQuery, range: TimeRange): Promise<Plan> {
  const { metric, method, granularity } = query;
  const { series } = metric;
  const state = snapshot.view.stateOf(series);
  if (state.status === STATUS.moved) {
    throw new OrzoError("unavailable", `The metric ${metric.id} has just moved to another policy`, {
      retryAfterSeconds: 1,
    });
  }
  const item = itemFor(query);

  let start = state.status === STATUS.deleted ? Infinity : floorTo(range.start, granularity);
  const stop = ceilTo(range.stop, granularity);
  // The newest point is not after now, so a range that is recent enough need not look for it.
  if (start < oldestBucketOf(item, snapshot.now)) {
    start = Math.max(start, oldestBucketOf(item, await snapshot.retentionAnchor(series)));
  }

  const boundary = floorTo(state.rolledBefore, granularity);
  const rawFrom = Math.max(start, boundary);
  const raw: Selection = { series, track: RAW, start: rawFrom, stop, columns: RAW_COLUMNS };
  if (needsPreviousPoint(method) && rawFrom < stop) {
    raw.start = await snapshot.reachBack(series, rawFrom);
    raw.floor = rawFloorOf(metric.policy, state.rolledBefore);
    raw.carried = pointTable(state.carryTime, state.carryValue);
  }

  const columns = columnsToJoin(method);
  const imported: Selection = { series, track: { kind: "import", granularity }, start, stop, columns };
  const rolledUp: Selection = {
    series,
    track: { kind: "rollup", granularity },
    start,
    stop: Math.min(stop, boundary),
    columns: columnsFor(method),
  };
  return { query, start, stop, imported, rolledUp, raw, rawFrom };
}

/** Series that were polled together have the same times, and so the same buckets. */
function bucketSharer(): typeof bucketsOf {
  let last: { times: Float64Array; granularity: Micros; from?: Micros; buckets: Buckets } | undefined;
  return (times, granularity, from) => {
    if (last?.granularity !== granularity || last.from !== from || !sameTimes(last.times, times)) {
      last = { times, granularity, from, buckets: bucketsOf(times, granularity, from) };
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
  const imported = decode(plan.imported);
  const open = weightedSpan(imported, granularity);
  if (open) plan.rolledUp.columns = plan.imported.columns;
  const rolledUp = decode(plan.rolledUp);
  if (imported === EMPTY_TABLE && rolledUp === EMPTY_TABLE) return recent;
  return mergeTables([
    fromRows(imported, method),
    fromRows(rolledUp, method),
    recent,
    open ? joinedRows({ imported, rolledUp, points, rawFrom: plan.rawFrom, open }, granularity, method) : EMPTY_TABLE,
  ]);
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
  signal?: AbortSignal,
): Promise<MeasureAnswer[]> {
  for (const { metric } of queries) requireReadable(caller, metric);
  return core.measures.read(async (snapshot) => {
    const plans = await Promise.all(queries.map((query) => plan(snapshot, query, range)));
    const selections: Selection[] = [];
    for (const { imported, rolledUp, raw } of plans) selections.push(imported, rolledUp, raw);
    const decode = await snapshot.load(selections);
    const bucket = bucketSharer();
    const answers = new Array<MeasureAnswer>(plans.length);
    const pause = pacer(signal);
    let points = 0;
    // In stored order, in which neighbours share their times.
    for (const at of Array.from(plans.keys()).sort((a, b) => plans[a].raw.series - plans[b].raw.series)) {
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
