import { aggregate } from "./aggregate.ts";
import { groupTimes } from "./buckets.ts";
import { RATE_PREFIX } from "./methods.ts";
import { bucketAround, type Period } from "./periods.ts";
import { differences } from "./steps.ts";

export interface Resampler {
  times: Float64Array;
  apply(values: Float64Array): Float64Array;
}

/**
 * Turns series that share `times` into longer buckets. `method` is an aggregation method, or "var".
 *
 * Empty cells count as they do in Gnocchi: they empty a sum, a mean or a maximum, and sort last, so a minimum skips them.
 */
export function resampler(times: Float64Array, period: Period, method: string): Resampler {
  if (method.startsWith(RATE_PREFIX)) {
    const ofSteps = resampler(times.subarray(1), period, method.slice(RATE_PREFIX.length));
    return { times: ofSteps.times, apply: (values) => ofSteps.apply(differences(values)) };
  }
  const buckets = groupTimes(times, (time) => bucketAround(time, period));
  const { starts, bounds } = buckets;

  if (method === "std" || method === "var") {
    const hasSpread = (_: number, bucket: number) => bounds[bucket + 1] - bounds[bucket] > 1;
    const deviations = (values: Float64Array) => aggregate(values, buckets, "std").filter(hasSpread);
    return {
      times: starts.filter(hasSpread),
      apply: method === "std" ? deviations : (values) => deviations(values).map((deviation) => deviation ** 2),
    };
  }
  if (method === "min" || method === "max") {
    const pick = method === "max" ? Math.max : (a: number, b: number) => (b < a || Number.isNaN(a) ? b : a);
    const extremeOf = (values: Float64Array, bucket: number) =>
      values.subarray(bounds[bucket], bounds[bucket + 1]).reduce((a, b) => pick(a, b));
    return { times: starts, apply: (values) => starts.map((_, bucket) => extremeOf(values, bucket)) };
  }
  return { times: starts, apply: (values) => aggregate(values, buckets, method) };
}
