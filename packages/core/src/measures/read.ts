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
import { bucketsOf } from "../series/buckets.ts";
import { columnsFor, rolledUpValues, UNIVERSAL_METHODS } from "../series/rollup.ts";
import { EMPTY_TABLE, mergeTables, pointTable, type Table, withoutEmptyCells } from "../series/table.ts";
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
  requirePermission(mayRead(caller, metric.creator, metric.ownerProject), `read the metric ${metric.id}`);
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

  const rows = { series, start, columns: columnsFor(method) };
  const imported: Selection = { ...rows, track: { kind: "import", granularity }, stop };
  const rolledUp: Selection = { ...rows, track: { kind: "rollup", granularity }, stop: Math.min(stop, boundary) };
  return { query, start, stop, imported, rolledUp, raw, rawFrom };
}

function answer(snapshot: Snapshot, decode: (selection: Selection) => Table, plan: Plan): MeasureAnswer {
  const { metric, method, granularity } = plan.query;
  const fromRows = (rows: Table): Table => ({ times: rows.times, columns: { value: rolledUpValues(rows, method) } });
  const fromPoints = (points: Table): Table => {
    const buckets = bucketsOf(points.times, granularity, plan.rawFrom);
    if (buckets.starts.length === 0) return EMPTY_TABLE;
    return { times: buckets.starts, columns: { value: aggregate(points.columns.value, buckets, method) } };
  };
  const { times, columns } = mergeTables([
    fromRows(decode(plan.imported)),
    fromRows(decode(plan.rolledUp)),
    fromPoints(decode(plan.raw)),
  ]);
  return {
    ...withoutEmptyCells({ times, values: columns.value ?? new Float64Array(0) }),
    damage: snapshot.damageTo(metric.series, plan),
  };
}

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
    const decode = await snapshot.load(plans.flatMap(({ imported, rolledUp, raw }) => [imported, rolledUp, raw]));
    const answers: MeasureAnswer[] = [];
    const pause = pacer(signal);
    let points = 0;
    for (const one of plans) {
      answers.push(answer(snapshot, decode, one));
      points += answers[answers.length - 1].times.length;
      if (points > MAX_POINTS_READ) {
        throw new OrzoError(
          "too-large",
          `This gives over ${MAX_POINTS_READ} points; ask for less time, fewer metrics or a coarser granularity`,
        );
      }
      await pause();
    }
    return answers;
  });
}

/** The time of each metric's newest point that is not in the future. */
export async function newestTimes(core: Core, caller: Caller, metrics: readonly Metric[]): Promise<(Micros | null)[]> {
  for (const metric of metrics) requireReadable(caller, metric);
  return core.measures.read((snapshot) => Promise.all(metrics.map((metric) => snapshot.newestTime(metric.series))));
}
