// Shares each resource's values between its revisions by time, and adds up the shares of a group.
import { entryOf, type Micros, type TimeRange } from "../../base/index.ts";
import type { Resource } from "../../indexer/index.ts";
import { bucketAround, type Period } from "../../series/periods.ts";
import { lowerBound } from "../../series/table.ts";
import type { Budget } from "../budget.ts";
import type { Measures } from "../measures.ts";
import type { AggregateSeries, Computed } from "./compute.ts";

/** What an entry of a Map takes, next to a cell of a typed array. */
const CELLS_PER_TOTAL = 10;

/** A resource's first revision also covers the time before it, since measures are often older than the record. */
const spanOf = ({ revision, revisionStart, revisionEnd }: Resource, { start, stop }: TimeRange): TimeRange => ({
  start: revision === 1 ? start : Math.max(start, revisionStart),
  stop: Math.min(stop, revisionEnd ?? Infinity),
});

/** Joins those that touch, so that revisions which stay in a group give whole values, not sums of fractions. */
function spansOf(revisions: readonly Resource[], range: TimeRange): TimeRange[] {
  const spans: TimeRange[] = [];
  for (const revision of revisions.toSorted((a, b) => a.revision - b.revision)) {
    const span = spanOf(revision, range);
    const last = spans.at(-1);
    if (last?.stop === span.start) last.stop = span.stop;
    else if (span.start < span.stop) spans.push(span);
  }
  return spans;
}

function addShares(totals: Map<Micros, number>, { granularity, times, values }: Measures, span: TimeRange): void {
  for (let row = lowerBound(times, bucketAround(span.start, granularity)[0]); times[row] < span.stop; row++) {
    const [start, end] = bucketAround(times[row], granularity);
    const share = values[row] * ((Math.min(end, span.stop) - Math.max(start, span.start)) / (end - start));
    const total = totals.get(start) ?? NaN;
    if (Number.isNaN(total)) totals.set(start, share);
    else if (!Number.isNaN(share)) totals.set(start, total + share);
  }
}

function measuresOf(granularity: Period, totals: Map<Micros, number>): Measures {
  const times = Float64Array.from(totals.keys()).sort();
  return { granularity, times, values: times.map((time) => totals.get(time) ?? NaN) };
}

/** The shares of one series. Several granularities may have been resampled to one, so `layer` tells them apart. */
type Layers = Map<string, { granularity: Period; totals: Map<Micros, number> }>;

/** `members` has each resource of a group: its revisions in the group, and what was computed for it alone. */
export async function shareByTime(
  members: readonly { revisions: Resource[]; computed: Computed }[],
  range: TimeRange,
  budget: Budget,
): Promise<Computed> {
  const bySource = new Map<AggregateSeries["source"], Layers>();
  for (const { revisions, computed } of members) {
    const spans = spansOf(revisions, range);
    for (const { source, measures } of computed.combined ? computed.series.slice(0, 1) : computed.series) {
      const layers = entryOf(bySource, computed.combined ? null : source, (): Layers => new Map());
      for (const [at, one] of measures.entries()) {
        const { granularity } = one;
        const layer = `${granularity} ${at - measures.findIndex((other) => other.granularity === granularity)}`;
        const { totals } = entryOf(layers, layer, () => ({ granularity, totals: new Map() }));
        const before = totals.size;
        for (const span of spans) addShares(totals, one, span);
        budget.spendCells((totals.size - before) * CELLS_PER_TOTAL);
      }
      await budget.pause();
    }
  }
  const series = Array.from(bySource, ([source, layers]) => ({
    source,
    measures: Array.from(layers.values(), ({ granularity, totals }) => measuresOf(granularity, totals)).sort(
      (a, b) => Number(b.granularity) - Number(a.granularity) || 0,
    ),
  }));
  return { combined: members[0].computed.combined, series };
}
