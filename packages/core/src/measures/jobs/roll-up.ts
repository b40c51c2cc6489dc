import { floorTo, type Micros } from "../../base/index.ts";
import type { ArchivePolicy } from "../../indexer/policies/policy.ts";
import { rollUp } from "../../series/rollup.ts";
import { lowerBound, mergeTables, pointTable, sliceTime } from "../../series/table.ts";
import type { ChunkDecoder } from "../format/chunk-decoder.ts";
import { chunksOf, overlaps } from "../format/object-index.ts";
import { oldestBucketOf, rawFloorOf } from "../retention.ts";
import { BlockCutter, type EncodedBlock } from "./block-cutter.ts";

/** The last raw point before those that a series keeps. Its time is NaN if there is none. */
export interface Carry {
  time: Micros;
  value: number;
}

/** One series, to be rolled up from where it was left to its seal. */
export interface SeriesRollUp {
  series: number;
  policy: ArchivePolicy;
  rolledBefore: Micros;
  seal: Micros;
  newest: Micros | null;
  carry: Carry;
}

/** The raw points that the roll-up reads. */
export const rawRangeOf = ({ policy, rolledBefore, seal }: SeriesRollUp) => ({
  start: rawFloorOf(policy, rolledBefore),
  stop: seal,
});

function rollUpOne(decoders: readonly ChunkDecoder[], task: SeriesRollUp, cutter: BlockCutter): Carry {
  const { series, policy, carry } = task;
  const range = rawRangeOf(task);
  const tables = decoders.flatMap((decoder) =>
    chunksOf(decoder.source.index, series)
      .filter((chunk) => overlaps(decoder.source.index, chunk, range))
      .map((chunk) => sliceTime(decoder.decode(chunk), range.start, range.stop)),
  );
  const points = mergeTables([pointTable(carry.time, carry.value), ...tables]);

  for (const item of policy.definition) {
    const { granularity } = item;
    const from = Math.max(floorTo(task.rolledBefore, granularity), oldestBucketOf(item, task.newest));
    const whole = sliceTime(points, -Infinity, floorTo(task.seal, granularity));
    cutter.add(series, { kind: "rollup", granularity }, rollUp(whole, granularity, from, policy.aggregationMethods));
  }

  const last = lowerBound(points.times, rawFloorOf(policy, task.seal)) - 1;
  return last < 0 ? carry : { time: points.times[last], value: points.columns.value[last] };
}

/** The decoders are of raw blocks, in commit order, and the tasks are in order of series. */
export function rollUpSeries(
  decoders: readonly ChunkDecoder[],
  tasks: readonly SeriesRollUp[],
): { blocks: EncodedBlock[]; carries: Carry[] } {
  const cutter = new BlockCutter();
  const carries = tasks.map((task) => rollUpOne(decoders, task, cutter));
  return { blocks: cutter.finish(), carries };
}
