// Which stored rows each answer of a read is made from.
import { ceilTo, floorTo, type Micros, OrzoError, SECOND, type TimeRange } from "../base/index.ts";
import { STATUS, shardOf, slotOf } from "../indexer/catalog/shard.ts";
import { RAW, type Track } from "../indexer/catalog/stored-object.ts";
import type { CatalogView } from "../indexer/catalog/view.ts";
import type { PolicyItem } from "../indexer/policies/policy.ts";
import { needsPreviousPoint } from "../series/aggregate.ts";
import { columnsFor, UNIVERSAL_METHODS } from "../series/rollup.ts";
import { pointTable } from "../series/table.ts";
import { mayHold } from "./format/tracks.ts";
import { columnsToJoin } from "./join.ts";
import { oldestBucketOf, rawFloorOf } from "./retention.ts";
import type { Selection, Snapshot } from "./snapshot.ts";
import type { MeasureQuery } from "./types.ts";

const RAW_COLUMNS = ["value", "id"];

/** Later layers replace earlier ones, bucket by bucket. One that surely has no rows is null. */
export interface Plan extends TimeRange {
  query: MeasureQuery;
  imported: Selection | null;
  rolledUp: Selection | null;
  raw: Selection;
  /** The first bucket that is computed from raw points. */
  rawFrom: Micros;
}

/** What follows from a query's policy, method and granularity, and so is worked out once for a run of like ones. */
interface Outline extends TimeRange {
  item: PolicyItem;
  imports: Track;
  /** By shard, as far as has been asked. */
  mayHaveImports: Map<number, boolean>;
  /** The newest point is not after now, so a range that is recent enough need not look for it. */
  mayHaveExpired: boolean;
  needsPreviousPoint: boolean;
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

function outlineOf(query: MeasureQuery, range: TimeRange, now: Micros): Outline {
  const { method, granularity } = query;
  const item = itemFor(query);
  const start = floorTo(range.start, granularity);
  return {
    item,
    start,
    stop: ceilTo(range.stop, granularity),
    imports: { kind: "import", granularity },
    mayHaveImports: new Map(),
    mayHaveExpired: start < oldestBucketOf(item, now),
    needsPreviousPoint: needsPreviousPoint(method),
  };
}

const areAlike = (a: MeasureQuery, b: MeasureQuery): boolean =>
  a.metric.policy === b.metric.policy && a.method === b.method && a.granularity === b.granularity;

function mayHaveImports(view: CatalogView, outline: Outline, shard: number): boolean {
  let may = outline.mayHaveImports.get(shard);
  if (may === undefined) {
    may = view.incoming.length > 0 || view.blocksOf(shard).some((block) => mayHold(block, outline.imports));
    outline.mayHaveImports.set(shard, may);
  }
  return may;
}

function plan(view: CatalogView, query: MeasureQuery, outline: Outline, keptFrom: Micros): Plan {
  const { metric, method, granularity } = query;
  const { series } = metric;
  const shard = shardOf(series);
  const states = view.seriesOf(shard);
  const status = states.status[slotOf(series)];
  if (status === STATUS.moved) {
    throw new OrzoError("unavailable", `The metric ${metric.id} has just moved to another policy`, {
      retryAfterSeconds: 1,
    });
  }
  const start = status === STATUS.deleted ? Infinity : Math.max(outline.start, keptFrom);
  const { stop } = outline;
  const rawFrom = Math.max(start, floorTo(states.rolledBefore[slotOf(series)], granularity));
  const imported = mayHaveImports(view, outline, shard)
    ? { series, track: outline.imports, start, stop, columns: columnsToJoin(method) }
    : null;
  const rolledUp: Selection | null =
    start < rawFrom
      ? {
          series,
          track: { kind: "rollup", granularity },
          start,
          stop: Math.min(stop, rawFrom),
          columns: columnsFor(method),
        }
      : null;
  const raw = { series, track: RAW, start: rawFrom, stop, columns: RAW_COLUMNS };
  return { query, start, stop, imported, rolledUp, raw, rawFrom };
}

async function planWithLookups(snapshot: Snapshot, query: MeasureQuery, outline: Outline): Promise<Plan> {
  const { series, policy } = query.metric;
  const anchor = outline.mayHaveExpired ? await snapshot.retentionAnchor(series) : null;
  const planned = plan(snapshot.view, query, outline, oldestBucketOf(outline.item, anchor));
  const { raw, rawFrom } = planned;
  if (outline.needsPreviousPoint && rawFrom < planned.stop) {
    const state = snapshot.view.stateOf(series);
    raw.start = await snapshot.reachBack(series, rawFrom);
    raw.floor = rawFloorOf(policy, state.rolledBefore);
    raw.carried = pointTable(state.carryTime, state.carryValue);
  }
  return planned;
}

/** One plan for each query. */
export async function planReads(
  snapshot: Snapshot,
  queries: readonly MeasureQuery[],
  range: TimeRange,
): Promise<Plan[]> {
  const outlines: Outline[] = [];
  let needsLookups = false;
  for (let at = 0; at < queries.length; at++) {
    const isLikeLast = at > 0 && areAlike(queries[at], queries[at - 1]);
    const outline = isLikeLast ? outlines[at - 1] : outlineOf(queries[at], range, snapshot.now);
    needsLookups ||= outline.mayHaveExpired || outline.needsPreviousPoint;
    outlines.push(outline);
  }
  if (needsLookups) return Promise.all(queries.map((query, at) => planWithLookups(snapshot, query, outlines[at])));
  return queries.map((query, at) => plan(snapshot.view, query, outlines[at], -Infinity));
}
