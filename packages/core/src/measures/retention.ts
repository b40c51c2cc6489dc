// What a policy keeps of a metric. `newest` is always the metric's newest point that is not in the future.
import { DAY, floorTo, type Micros, maxOf, minOf } from "../base/index.ts";
import { type ArchivePolicy, type PolicyItem, timespanOf } from "../indexer/policies/policy.ts";

const LEAST_RAW_RETENTION = 2 * DAY;
const MOST_RAW_RETENTION = 35 * DAY;

/** How long raw points are kept at least. The back window may keep them longer. */
export function rawRetentionOf({ definition, rawRetention }: ArchivePolicy): Micros {
  if (rawRetention !== null) return rawRetention;
  const finest = definition.reduce((a, b) => (b.granularity < a.granularity ? b : a));
  return Math.min(Math.max(timespanOf(finest) ?? Infinity, LEAST_RAW_RETENTION), MOST_RAW_RETENTION);
}

/** Where Gnocchi's back window starts. Points from there on are always taken. */
export function backWindowStartOf({ definition, backWindow }: ArchivePolicy, newest: Micros): Micros {
  const coarsest = maxOf(definition, (item) => item.granularity);
  return floorTo(newest, coarsest) - backWindow * coarsest;
}

/** The time before which points may be rolled up. It moves a day at a time, so a series is rolled up once a day. */
export const sealFor = (policy: ArchivePolicy, newest: Micros): Micros =>
  floorTo(Math.min(newest - rawRetentionOf(policy), backWindowStartOf(policy, newest)), DAY);

/** Raw points from here on are still needed: only whole buckets are rolled up, and granularities need not nest. */
export const rawFloorOf = (policy: ArchivePolicy, rolledBefore: Micros): Micros =>
  minOf(policy.definition, (item) => floorTo(rolledBefore, item.granularity));

/** The start of the oldest bucket that the item keeps. */
export function oldestBucketOf({ granularity, points }: PolicyItem, newest: Micros | null): Micros {
  return points === null || newest === null ? -Infinity : floorTo(newest, granularity) - (points - 1) * granularity;
}
