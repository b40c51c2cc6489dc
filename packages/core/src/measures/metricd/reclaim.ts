// Retention and purging. The reader already hides what is expired or deleted, so this only wins back space,
// and can wait until a block is worth rewriting.
import { DAY, entryOf, type Micros } from "../../base/index.ts";
import { SHARD_SIZE, type ShardSeries, STATUS, slotOf } from "../../indexer/catalog/shard.ts";
import { type Block, type Track, trackKey } from "../../indexer/catalog/stored-object.ts";
import { firstTimeOf, lastTimeOf, type ObjectIndex, rowCountOf } from "../format/object-index.ts";
import { oldestBucketOf, rawFloorOf } from "../retention.ts";
import type { Session } from "./session.ts";
import { type LiveSeries, liveSeriesOf } from "./shard-metrics.ts";

/** A block that holds a deleted metric is rewritten at once up to this size, and otherwise at this age. */
const CHEAP_TO_REWRITE = 256 * 1024;
const PURGE_AGE = 30 * DAY;

/** For each series of the shard, the time before which the track's rows are not needed. */
function horizonsOf(track: Track, live: readonly LiveSeries[], { rolledBefore }: ShardSeries): Float64Array {
  const horizons = new Float64Array(SHARD_SIZE);
  for (const { series, policy, newest } of live) {
    const item = policy.definition.find(({ granularity }) => granularity === track.granularity);
    if (track.kind === "raw") horizons[slotOf(series)] = rawFloorOf(policy, rolledBefore[slotOf(series)]);
    else if (item) horizons[slotOf(series)] = oldestBucketOf(item, newest);
  }
  return horizons;
}

/** Rewriting at half means that all later rewrites together cost no more than the block's first writing. */
function verdictOn(block: Block, index: ObjectIndex, status: Float64Array, horizons: Float64Array, now: Micros) {
  let deadRows = 0;
  let holdsLive = false;
  let holdsRetired = false;
  index.chunks.series.forEach((series, chunk) => {
    const isRetired = status[slotOf(series)] !== STATUS.live;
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
 * expired block move to a small one of their own. Without `expireAt`, only deleted metrics count as not needed.
 */
export async function reclaim(session: Session, shard: number, expireAt?: Micros): Promise<void> {
  const step = await session.begin([shard], expireAt);
  const { view, snapshot } = step;
  const state = view.seriesOf(shard);
  const live = expireAt === undefined ? [] : await liveSeriesOf(session.core.database, snapshot, shard);
  const horizonsByTrack = new Map<string, Float64Array>();
  const horizonsFor = (block: Block) => entryOf(horizonsByTrack, trackKey(block), () => horizonsOf(block, live, state));

  const blocks = { keep: [] as Block[], drop: [] as Block[], rewrite: [] as Block[] };
  for (const block of view.blocksOf(shard)) {
    const index = await snapshot.index(block);
    blocks[index ? verdictOn(block, index, state.status, horizonsFor(block), snapshot.now) : "drop"].push(block);
  }
  // Dropping comes first, since it needs no free space.
  if (blocks.drop.length > 0) await step.swap([], { removed: blocks.drop });
  for (const block of blocks.rewrite)
    await step.rewrite(block, { shard, status: state.status, horizons: horizonsFor(block) });
  await step.swap([], { tidied: { shard, seen: view.marks.head, at: expireAt } });
}
