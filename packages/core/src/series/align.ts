// Puts series on common times.
import type { Series } from "./table.ts";

export function sameTimes(a: Float64Array, b: Float64Array): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let row = 0; row < a.length; row++) if (a[row] !== b[row]) return false;
  return true;
}

export function unionOfTimes(a: Float64Array, b: Float64Array): Float64Array {
  if (b.length === 0 || sameTimes(a, b)) return a;
  if (a.length === 0) return b;
  const union = new Float64Array(a.length + b.length);
  let count = 0;
  for (let inA = 0, inB = 0; inA < a.length || inB < b.length; ) {
    const time = inB === b.length || (inA < a.length && a[inA] < b[inB]) ? a[inA] : b[inB];
    if (inA < a.length && a[inA] === time) inA++;
    if (inB < b.length && b[inB] === time) inB++;
    union[count++] = time;
  }
  return count === a.length ? a : union.subarray(0, count);
}

/** A value for each of `times`, which include the series' own; `filler` where it has none. */
export function spreadOver(series: Series, times: Float64Array, filler: number): Float64Array {
  if (series.times.length === times.length) return series.values;
  const values = new Float64Array(times.length).fill(filler);
  for (let row = 0, own = 0; own < series.times.length; row++) {
    if (times[row] === series.times[own]) values[row] = series.values[own++];
  }
  return values;
}

/** Each empty cell takes the value before it. */
export function fillForward(values: Float64Array): Float64Array {
  const filled = values.slice();
  for (let row = 1; row < filled.length; row++) if (Number.isNaN(filled[row])) filled[row] = filled[row - 1];
  return filled;
}

export const fillBackward = (values: Float64Array): Float64Array => fillForward(values.toReversed()).reverse();

/** The points whose value passes the test. */
export function pointsWhere({ times, values }: Series, passes: (value: number) => boolean): Series {
  if (values.every(passes)) return { times, values };
  return { times: times.filter((_, row) => passes(values[row])), values: values.filter(passes) };
}
