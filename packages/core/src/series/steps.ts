// From each point of a series to the next. Each result has no cell for the first point.
import { SECOND } from "../base/time.ts";

export const differences = (values: Float64Array): Float64Array =>
  values.subarray(1).map((value, before) => value - values[before]);

export const differencesPerSecond = (values: Float64Array, times: Float64Array): Float64Array =>
  differences(values).map((step, before) => step / ((times[before + 1] - times[before]) / SECOND));

/** A counter's growth since its last value, across empty cells. A fall is a reset, so all of the new value is growth. */
export function growth(values: Float64Array, times: Float64Array, perSecond: boolean): Float64Array {
  const grown = new Float64Array(values.length).fill(NaN);
  let last = -1;
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    if (last >= 0) {
      const step = values[row] < values[last] ? values[row] : values[row] - values[last];
      grown[row] = perSecond ? step / ((times[row] - times[last]) / SECOND) : step;
    }
    last = row;
  }
  return grown.subarray(1);
}
