// Reads from the store what a report needs of each metric.
import { type Micros, maxOf, minOf, OrzoError, type TimeRange } from "../../base/index.ts";
import { STATUS } from "../../indexer/catalog/shard.ts";
import { RAW } from "../../indexer/catalog/stored-object.ts";
import type { Metric, MetricKind } from "../../indexer/metrics/metric.ts";
import { oldestBucketOf, rawFloorOf } from "../../measures/retention.ts";
import type { Selection, Snapshot } from "../../measures/snapshot.ts";
import { lowerBound, mergeTables, sliceTime, type Table } from "../../series/table.ts";
import type { Budget } from "../budget.ts";
import { BUCKET_COLUMNS, bucketsFrom, confineImports, finestBuckets, sliceBuckets } from "./buckets.ts";
import { joinBuckets } from "./join.ts";
import { mayHoldStep, type Readings, readingsOf, startGrowth } from "./readings.ts";

const RAW_COLUMNS = ["value", "id"];

/** How much further each try looks for the readings on either side of a counter's gap. */
const WIDENING = 32;

export interface Wanted {
  metric: Pick<Metric, "id" | "series" | "policy">;
  kind: MetricKind;
  /** The time whose usage is asked for. */
  range: TimeRange;
  /** Readings outside this time don't count. */
  valid: TimeRange;
  /** The instants at which its usage is cut, ascending. */
  cuts(): Micros[];
}

/** What is stored and not counted: measures outside the valid time, and imported rows that give no figure. */
export type Omission = "strays" | "imports";

export interface Loaded {
  readings: Readings;
  /** The time that was read. */
  window: TimeRange;
  /** The policy keeps nothing before this time. */
  keptFrom: Micros;
  omissions: Set<Omission>;
  /** A counter's first bucket may count from a reading that is before the window. */
  lacksBase: boolean;
}

async function plan(snapshot: Snapshot, { metric, kind, range, valid }: Wanted, period: TimeRange, margin: Micros) {
  const { series, policy } = metric;
  const state = snapshot.view.stateOf(series);
  if (state.status === STATUS.moved) {
    const message = `The metric ${metric.id} has just moved to another policy`;
    throw new OrzoError("unavailable", message, { retryAfterSeconds: 1 });
  }
  const items = policy.definition.toSorted((a, b) => b.granularity - a.granularity);
  const coarsest = items[0].granularity;
  const reach = margin + 2 * coarsest;
  const end = state.status === STATUS.deleted ? 0 : snapshot.now + 1;
  // All of the period is read, even outside the resource's life, to tell of strays.
  const [start, stop] = [Math.min(range.start - reach, period.start), Math.max(range.stop + reach, period.stop)];
  const window = { start, stop: Math.min(stop, end) };

  // The newest point is not after now, so a window that is recent enough need not look for it.
  const isRecent = start >= maxOf(items, (item) => oldestBucketOf(item, snapshot.now));
  const newest = isRecent ? null : await snapshot.retentionAnchor(series);
  const layers = items.map((item) => {
    const { granularity } = item;
    const keptFrom = oldestBucketOf(item, newest);
    const rows = { series, start: Math.max(start, keptFrom), stop: window.stop };
    const selections = (["import", "rollup"] as const).map((track) => ({
      ...rows,
      track: { kind: track, granularity },
      columns: BUCKET_COLUMNS[track][kind],
    }));
    return { granularity, keptFrom, selections };
  });
  const keptFrom = minOf(layers, (layer) => layer.keptFrom);
  const rawFrom = Math.max(start, keptFrom, rawFloorOf(policy, state.rolledBefore));
  const raw: Selection = { series, track: RAW, start: rawFrom, stop: window.stop, columns: RAW_COLUMNS };
  // No wider window would find more that counts.
  const widest = { start: Math.max(valid.start - 2 * coarsest, keptFrom, 0), stop: Math.min(valid.stop, end) };
  return { window, widest, keptFrom, layers, raw };
}

type Plan = Awaited<ReturnType<typeof plan>>;

function assemble(
  decode: (selection: Selection) => Table,
  { kind, valid, cuts }: Wanted,
  plan: Plan,
  period: TimeRange,
  carry: Micros,
): Loaded {
  const { window, keptFrom } = plan;
  const omissions = new Set<Omission>();
  const points = decode(plan.raw);
  const layers = plan.layers.map(({ granularity, keptFrom, selections }) => {
    const rows = mergeTables(selections.map(decode));
    const buckets = bucketsFrom(rows, granularity, kind);
    if (buckets.from.length < rows.times.length) omissions.add("imports");
    return { keptFrom, buckets };
  });
  const stored = finestBuckets(layers);
  const holdsMeasures = (start: Micros, stop: Micros) =>
    start < stop &&
    (sliceTime(points, start, stop).times.length > 0 || stored.to[lowerBound(stored.from, start)] < stop);
  if (holdsMeasures(period.start, valid.start) || holdsMeasures(valid.stop, period.stop)) omissions.add("strays");

  const skipped = lowerBound(stored.to, valid.start);
  const buckets = sliceBuckets(stored, skipped, lowerBound(stored.from, valid.stop));
  // A level holds only for a share of its bucket, but all of an amount was used.
  if (kind !== "gauge") confineImports(buckets, valid);
  // A counter's bucket was rolled up with the step from the reading before it, even if that doesn't count.
  const hasStep = kind === "cumulative" && buckets.imported[0] === 0;
  if (hasStep && skipped > 0) startGrowth(buckets, 0, stored.last[skipped - 1]);
  const lacksBase = hasStep && skipped === 0 && mayHoldStep(buckets);
  const counted = sliceTime(points, valid.start, valid.stop);
  const until = Math.min(counted.times[0] ?? Infinity, valid.stop);
  const joined = buckets.from.length > 2 ? joinBuckets(buckets, kind, cuts(), carry, until) : buckets;
  const readings = readingsOf(joined, counted, kind, valid);
  readings.overstated = lacksBase && keptFrom > valid.start;
  return { readings, window, keptFrom, omissions, lacksBase };
}

/** The row of the first reading from which a counter's growth is known. A summarized bucket takes two rows. */
function firstSureRow({ rows, buckets }: Readings): number {
  // An imported mean is judged by the bucket before it, so the second bucket's end is the first that is sure.
  if (rows[0] === 0 && buckets.imported[0]) return 3;
  // The growth inside a bucket is known only with the reading before it.
  return rows.includes(0) ? 1 : 0;
}

/** A counter's growth at an end of the range depends on the reading beyond that end, however far off it is. */
function mayLackNeighbour({ range }: Wanted, { window, widest }: Plan, loaded: Loaded): boolean {
  const { times } = loaded.readings;
  const earliest = loaded.lacksBase ? Math.max(loaded.keptFrom, 0) : widest.start;
  const hasEarlier = times[firstSureRow(loaded.readings)] < range.start;
  const hasLater = times[times.length - 1] >= range.stop;
  return (!hasEarlier && window.start > earliest) || (!hasLater && window.stop < widest.stop);
}

/** Decodes one metric at a time, in no order. `margin` is how far around their ranges it looks at first. */
export async function* loadReadings<One extends Wanted>(
  snapshot: Snapshot,
  wanted: readonly One[],
  period: TimeRange,
  carry: Micros,
  budget: Budget,
  margin = carry,
): AsyncGenerator<[One, Loaded]> {
  const plans = await Promise.all(wanted.map((one) => plan(snapshot, one, period, margin)));
  const decode = await snapshot.load(
    plans.flatMap(({ layers, raw }) => [...layers.flatMap((layer) => layer.selections), raw]),
  );
  const again: One[] = [];
  for (const [at, one] of wanted.entries()) {
    const loaded = assemble(decode, one, plans[at], period, carry);
    if (one.kind === "cumulative" && mayLackNeighbour(one, plans[at], loaded)) again.push(one);
    else yield [one, loaded];
    await budget.pause();
  }
  if (again.length > 0) yield* loadReadings(snapshot, again, period, carry, budget, margin * WIDENING);
}
