import { floorTo, type Micros } from "../../base/index.ts";
import type { SeriesState } from "../../indexer/catalog/shard.ts";
import type { ArchivePolicy } from "../../indexer/policies/policy.ts";
import { rollUp } from "../../series/rollup.ts";
import { lowerBound, mergeTables, pointTable, sliceTime, type Table } from "../../series/table.ts";
import type { ChunkDecoder } from "../format/chunk-decoder.ts";
import { chunksOf, overlaps } from "../format/object-index.ts";
import { oldestBucketOf, rawFloorOf } from "../retention.ts";
import { BlockCutter, type EncodedBlock } from "./block-cutter.ts";

export type Carry = Pick<SeriesState, "carryTime" | "carryValue">;

/** One series, to be rolled up from where it was left to `seal`. */
export interface SeriesRollUp extends Carry, Pick<SeriesState, "rolledBefore" | "seal"> {
  series: number;
  policy: ArchivePolicy;
  newest: Micros | null;
}

/** The last of the points that is before `floor`. */
export function carryOf(points: Table, floor: Micros): Carry {
  const last = lowerBound(points.times, floor) - 1;
  return { carryTime: points.times[last] ?? NaN, carryValue: points.columns.value?.[last] ?? 0 };
}

/** The raw points that the roll-up reads. */
export const rawRangeOf = ({ policy, rolledBefore, seal }: SeriesRollUp) => ({
  start: rawFloorOf(policy, rolledBefore),
  stop: seal,
});

function rollUpOne(decoders: readonly ChunkDecoder[], task: SeriesRollUp, cutter: BlockCutter): Carry {
  const { series, policy } = task;
  const range = rawRangeOf(task);
  const tables = decoders.flatMap((decoder) =>
    chunksOf(decoder.source.index, series)
      .filter((chunk) => overlaps(decoder.source.index, chunk, range))
      .map((chunk) => sliceTime(decoder.decode(chunk), range.start, range.stop)),
  );
  const points = mergeTables([pointTable(task.carryTime, task.carryValue), ...tables]);

  for (const item of policy.definition) {
    const { granularity } = item;
    const from = Math.max(floorTo(task.rolledBefore, granularity), oldestBucketOf(item, task.newest));
    const whole = sliceTime(points, -Infinity, floorTo(task.seal, granularity));
    cutter.add(series, { kind: "rollup", granularity }, rollUp(whole, granularity, from, policy.aggregationMethods));
  }

  return carryOf(points, rawFloorOf(policy, task.seal));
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
