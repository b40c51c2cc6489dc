import { floorTo, type Micros } from "../base/time.ts";
import { lowerBound } from "./table.ts";

/** The buckets that hold points. Bucket `b` starts at `starts[b]` and holds rows `bounds[b]` up to `bounds[b + 1]`. */
export interface Buckets {
  starts: Float64Array;
  bounds: Uint32Array;
}

/** Groups ascending times, from the first that is not before `from`. `bucketOf` gives a time's bucket, end exclusive. */
export function groupTimes(
  times: Float64Array,
  bucketOf: (time: Micros) => [start: Micros, end: Micros],
  from: Micros = -Infinity,
): Buckets {
  const first = lowerBound(times, from);
  const starts = new Float64Array(times.length - first);
  const bounds = new Uint32Array(times.length - first + 1);
  let count = 0;
  let end = -Infinity;
  for (let row = first; row < times.length; row++) {
    if (times[row] < end) continue;
    const bucket = bucketOf(times[row]);
    starts[count] = bucket[0];
    end = bucket[1];
    bounds[count++] = row;
  }
  bounds[count] = times.length;
  return { starts: starts.subarray(0, count), bounds: bounds.subarray(0, count + 1) };
}

/** Buckets of one length, aligned on the epoch. It is `groupTimes` without a call and a pair for each bucket. */
export function bucketsOf(times: Float64Array, granularity: Micros, from: Micros = -Infinity): Buckets {
  const first = lowerBound(times, from);
  const spanned = first < times.length ? Math.ceil((times[times.length - 1] - times[first]) / granularity) + 1 : 0;
  const starts = new Float64Array(Math.min(times.length - first, spanned));
  const bounds = new Uint32Array(starts.length + 1);
  let count = 0;
  let end = -Infinity;
  for (let row = first; row < times.length; row++) {
    if (times[row] < end) continue;
    starts[count] = floorTo(times[row], granularity);
    end = starts[count] + granularity;
    bounds[count++] = row;
  }
  bounds[count] = times.length;
  return { starts: starts.subarray(0, count), bounds: bounds.subarray(0, count + 1) };
}
