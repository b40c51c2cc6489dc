// Retention and purging. The reader already hides what is expired or deleted, so this only wins back space,
// and can wait until a block is worth rewriting.
import { DAY, entryOf, type Micros } from "../../base/index.ts";
import { SHARD_SIZE, type ShardSeries, slotOf } from "../../indexer/catalog/shard.ts";
import { type Block, type Track, trackKey } from "../../indexer/catalog/stored-object.ts";
import { firstTimeOf, lastTimeOf, type ObjectIndex, rowCountOf } from "../format/object-index.ts";
import { oldestBucketOf, rawFloorOf } from "../retention.ts";
import { type Session, withCommits } from "./session.ts";
import { type LiveSeries, liveSeriesOf } from "./shard-metrics.ts";

/** A block that holds a deleted metric is rewritten at once up to this size, and otherwise at this age. */
const CHEAP_TO_REWRITE = 256 * 1024;
const PURGE_AGE = 30 * DAY;

/** For each series of the shard, the time before which the track's rows are not needed. */
function horizonsOf(track: Track, live: readonly LiveSeries[], { rolledUp }: ShardSeries): Float64Array {
  const horizons = new Float64Array(SHARD_SIZE);
  for (const { series, policy, newest } of live) {
    const item = policy.definition.find(({ granularity }) => granularity === track.granularity);
    if (track.kind === "raw") horizons[slotOf(series)] = rawFloorOf(policy, rolledUp.before[slotOf(series)]);
    else if (item) horizons[slotOf(series)] = oldestBucketOf(item, newest);
  }
  return horizons;
}

/** Rewriting at half means that all later rewrites together cost no more than the block's first writing. */
function verdictOn(block: Block, index: ObjectIndex, retired: Float64Array, horizons: Float64Array, now: Micros) {
  let deadRows = 0;
  let holdsLive = false;
  let holdsRetired = false;
  index.chunks.series.forEach((series, chunk) => {
    const isRetired = retired[slotOf(series)] === 1;
    const horizon = isRetired ? Infinity : horizons[slotOf(series)];
    const first = firstTimeOf(index, chunk);
    const last = lastTimeOf(index, chunk);
    holdsRetired ||= isRetired;
    holdsLive ||= last >= horizon;
    // Within a chunk, rows are taken to be evenly spread.
    if (horizon > first) deadRows += rowCountOf(index, chunk) * Math.min((horizon - first) / (last - first), 1);
  });
  if (!holdsLive) return "drop";
  const purge = holdsRetired && (block.size <= CHEAP_TO_REWRITE || now - block.writtenAt >= PURGE_AGE);
  return purge || deadRows >= block.rowCount / 2 ? "rewrite" : "keep";
}

/**
 * Drops the shard's blocks that hold nothing needed, and rewrites those that hold little: the series that stopped in an
 * expired block move to a small one of their own. Without `expire`, only deleted metrics count as not needed.
 */
export async function reclaim(session: Session, shard: number, { expire }: { expire: boolean }): Promise<void> {
  const step = await session.begin();
  const { view, snapshot } = step;
  const state = view.seriesOf(shard);
  const live = expire ? await liveSeriesOf(session.core.database, snapshot, shard) : [];
  const horizonsByTrack = new Map<string, Float64Array>();

  const dropped: Block[] = [];
  for (const block of view.blocksOf(shard)) {
    const index = await snapshot.index(block);
    const horizons = entryOf(horizonsByTrack, trackKey(block), () => horizonsOf(block, live, state));
    const verdict = index ? verdictOn(block, index, state.retired, horizons, snapshot.now) : "drop";
    if (verdict === "drop") dropped.push(block);
    if (verdict !== "rewrite") continue;

    const rewriting = await session.begin();
    const rewrite = [{ shard, retired: state.retired, horizons }];
    const { blocks } = await rewriting.run(await rewriting.sources([block]), { rewrite });
    await rewriting.swap(withCommits(blocks, block), { removed: [block] });
  }
  await step.swap([], {
    removed: dropped,
    tidied: { shard, seen: view.marks.head, at: expire ? snapshot.now : undefined },
  });
}
