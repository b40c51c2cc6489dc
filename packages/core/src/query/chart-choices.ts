import { type Micros, minOf, type TimeRange } from "../base/index.ts";
import { type ArchivePolicy, type Metric, type PolicyItem, timespanOf } from "../indexer/index.ts";
import { UNIVERSAL_METHODS } from "../series/index.ts";

/** An hour by the second fits. Fixed, so that an address gives the same figures on every screen. */
const MOST_AUTOMATIC_BUCKETS = 4000;

export const chartMethods = (policy: ArchivePolicy): string[] => [
  ...new Set([...UNIVERSAL_METHODS, ...policy.aggregationMethods]),
];

/** The method that shows the metric's own values, as nearly as its policy means them. */
export function defaultChartMethod({ kind, policy }: Pick<Metric, "kind" | "policy">): string {
  const wanted = kind === "delta" ? "sum" : "mean";
  return policy.aggregationMethods.includes(wanted) ? wanted : (policy.aggregationMethods[0] ?? wanted);
}

/** Retention counts back from the newest point. */
export const keptFrom = (item: PolicyItem, newest: Micros): Micros => newest - (timespanOf(item) ?? Infinity);

/** Of the granularities that reach back to the range's start, or else furthest, the finest that isn't too many buckets. */
export function automaticItem({ definition }: ArchivePolicy, range: TimeRange, newest: Micros): PolicyItem {
  const furthest = minOf(definition, (item) => keptFrom(item, newest));
  const reaching = definition
    .filter((item) => keptFrom(item, newest) <= Math.max(range.start, furthest))
    .sort((a, b) => a.granularity - b.granularity);
  const fits = (item: PolicyItem) => (range.stop - range.start) / item.granularity <= MOST_AUTOMATIC_BUCKETS;
  return reaching.find(fits) ?? reaching[reaching.length - 1];
}
