import { entryOf } from "../../base/index.ts";
import { SHARD_SIZE, STATUS, slotOf } from "../../indexer/catalog/shard.ts";
import { type Track, trackKey } from "../../indexer/catalog/stored-object.ts";
import { eraseTime, mergeTables, sliceTime, type Table } from "../../series/table.ts";
import type { ChunkDecoder } from "../format/chunk-decoder.ts";
import { chunksOf, type Tombstone } from "../format/object-index.ts";
import { trackOf } from "../format/tracks.ts";
import { BlockCutter, type EncodedBlock } from "./block-cutter.ts";

/** How to rewrite one shard's part of some objects. */
export interface ShardRewrite {
  shard: number;
  /** Sources up to this commit are skipped, because the shard's blocks have them already. */
  after?: number;
  /** For each series; those that are not live are dropped. */
  status: Float64Array;
  /** For each series, the time before which its rows are dropped. */
  horizons?: Float64Array;
  /** Newer than all of the sources. */
  tombstones?: Tombstone[];
}

type Step = { decoder: ChunkDecoder; chunk: number } | Tombstone;

/** For each series of the shard, what happened to it, in commit order. */
function stepsBySlot(
  decoders: readonly ChunkDecoder[],
  { shard, after = -1, tombstones = [] }: ShardRewrite,
): Step[][] {
  const first = shard * SHARD_SIZE;
  const last = first + SHARD_SIZE - 1;
  const steps = Array.from({ length: SHARD_SIZE }, (): Step[] => []);
  const erase = (tombstone: Tombstone) => steps[tombstone.series - first]?.push(tombstone);
  for (const decoder of decoders) {
    const { object, index } = decoder.source;
    if (object.lastCommit <= after) continue;
    index.tombstones.forEach(erase);
    for (const chunk of chunksOf(index, first, last))
      steps[slotOf(index.chunks.series[chunk])].push({ decoder, chunk });
  }
  tombstones.forEach(erase);
  return steps;
}

function replay(steps: readonly Step[]): Iterable<{ track: Track; tables: Table[] }> {
  const tracks = new Map<string, { track: Track; tables: Table[] }>();
  for (const step of steps) {
    if ("decoder" in step) {
      const { object, index } = step.decoder.source;
      const track = trackOf(object, index, step.chunk);
      entryOf(tracks, trackKey(track), () => ({ track, tables: [] })).tables.push(step.decoder.decode(step.chunk));
    } else {
      for (const rows of tracks.values()) rows.tables = rows.tables.map((table) => eraseTime(table, step));
    }
  }
  return tracks.values();
}

/** Replays the sources, which are in commit order, into new blocks. Folding, merging, retention and purging are all this. */
export function rewriteShard(decoders: readonly ChunkDecoder[], rewrite: ShardRewrite): EncodedBlock[] {
  const cutter = new BlockCutter();
  for (const [slot, steps] of stepsBySlot(decoders, rewrite).entries()) {
    if (steps.length === 0 || rewrite.status[slot] !== STATUS.live) continue;
    for (const { track, tables } of replay(steps)) {
      const kept = sliceTime(mergeTables(tables), rewrite.horizons?.[slot] ?? -Infinity, Infinity);
      cutter.add(rewrite.shard * SHARD_SIZE + slot, track, kept);
    }
  }
  return cutter.finish();
}
