import type { Micros, TimeRange } from "../../base/index.ts";
import type { Series } from "../../series/table.ts";
import { longestStep } from "../chart-points.ts";

/** A stretch without a gap. */
export type BandRun = [time: Micros, low: number, high: number][];

/** The least of `lows` and the greatest of `highs` in each of `columns` pixels. The two have the same times. */
export function bandRuns(
  lows: Series,
  highs: Series,
  granularity: Micros,
  span: TimeRange,
  columns: number,
): BandRun[] {
  const { times } = lows;
  const columnLength = (span.stop - span.start) / columns;
  const columnOf = (time: Micros) => Math.floor((time - span.start) / columnLength);
  const gap = Math.max(longestStep(times, granularity), columnLength);
  const runs: BandRun[] = [];
  for (const [row, time] of times.entries()) {
    if (row === 0 || time - times[row - 1] > gap) runs.push([]);
    const run = runs[runs.length - 1];
    const last = run.at(-1);
    if (last && columnOf(last[0]) === columnOf(time)) {
      last[1] = Math.min(last[1], lows.values[row]);
      last[2] = Math.max(last[2], highs.values[row]);
    } else {
      run.push([time, lows.values[row], highs.values[row]]);
    }
  }
  return runs;
}
