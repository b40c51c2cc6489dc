// Joins successive buckets that a report can't tell apart, so that its work grows with its parts and not with the buckets.
import type { Micros } from "../../base/index.ts";
import type { MetricKind } from "../../indexer/metrics/metric.ts";
import { type Buckets, sliceBuckets } from "./buckets.ts";
import { growthOf, startGrowth } from "./readings.ts";

/**
 * Overwrites `buckets`. None is joined across one of `cuts`, which ascend, or a gap longer than `carry`. The first stays
 * as it is, and so do imports and all that reach `until`.
 */
export function joinBuckets(buckets: Buckets, kind: MetricKind, cuts: Micros[], carry: Micros, until: Micros): Buckets {
  const { from, to, first, last, count, amount, maxGap, imported } = buckets;
  const columns = Object.values(buckets);
  const { length } = from;
  let [kept, cut] = [0, 0];
  for (let at = 1; at < length; ) {
    kept++;
    for (const column of columns) column[kept] = column[at];
    at++;
    if (imported[kept] || maxGap[kept] > carry) continue;
    while (cut < cuts.length && cuts[cut] <= from[kept]) cut++;
    const end = Math.min(cuts[cut] ?? Infinity, until);
    for (; at < length && to[at] < end && !imported[at]; at++) {
      const gap = from[at] - to[kept];
      if (gap > carry || maxGap[at] > carry) break;
      if (kind === "gauge") amount[kept] += last[kept] * gap;
      else if (kind === "cumulative") {
        startGrowth(buckets, at, last[kept]);
        amount[kept] += growthOf(last[kept], first[at]);
      }
      amount[kept] += amount[at];
      count[kept] += count[at];
      maxGap[kept] = Math.max(maxGap[kept], gap, maxGap[at]);
      to[kept] = to[at];
      last[kept] = last[at];
    }
  }
  return sliceBuckets(buckets, 0, Math.min(kept + 1, length));
}
