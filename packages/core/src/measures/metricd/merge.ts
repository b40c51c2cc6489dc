import { groupBy, maxOf, minOf, sumOf } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { type Block, trackKey } from "../../indexer/catalog/stored-object.ts";
import type { CatalogView } from "../../indexer/catalog/view.ts";
import { type Session, withCommits } from "./session.ts";

/** A merge must make a run this many times as long as its longest input, so a row is rewritten log₄ times. */
const LEAST_GROWTH = 4;

const BLOCKS_NOT_WAITING = 16;
const MAX_RUNS = 32;
const MAX_ROWS = 16_000_000;

/** Raw runs stay short, because they expire whole. Roll-ups are read by the year, so fewer and longer runs serve better. */
const maxBytesOf = (block: Block): number => (block.kind === "raw" ? 16 << 20 : 64 << 20);

/** `blocks` are of one shard and track, in commit order. Only adjacent runs merge, so the latest write still wins. */
function bestMerge(blocks: readonly Block[]): Block[] | undefined {
  const runs = Array.from(groupBy(blocks, (block) => block.lastCommit).values(), (run) => ({
    blocks: run,
    rows: sumOf(run, (block) => block.rowCount),
    bytes: sumOf(run, (block) => block.size),
  }));
  let best: { from: number; to: number; growth: number } | undefined;
  for (let from = 0; from < runs.length; from++) {
    let rows = 0;
    let bytes = 0;
    let longest = 0;
    for (let to = from; to < Math.min(runs.length, from + MAX_RUNS); to++) {
      rows += runs[to].rows;
      bytes += runs[to].bytes;
      if (rows > MAX_ROWS || bytes > maxBytesOf(blocks[0])) break;
      longest = Math.max(longest, runs[to].rows);
      const growth = rows / longest;
      if (growth >= LEAST_GROWTH && growth > (best?.growth ?? 0)) best = { from, to, growth };
    }
  }
  return best && runs.slice(best.from, best.to + 1).flatMap((run) => run.blocks);
}

/** The blocks of a shard that are worth merging into one run, if any are. */
export function planMerge(blocks: readonly Block[]): Block[] | undefined {
  for (const track of groupBy(blocks, trackKey).values()) {
    const merge = bestMerge(track);
    if (merge) return merge;
  }
  return undefined;
}

/** A few runs wait out the delay, since more may be coming: a backfill is then rewritten once, and after it has ended. */
export function dueMerge({ clock, settings }: Core, view: CatalogView, shard: number): Block[] | undefined {
  const blocks = planMerge(view.blocksOf(shard));
  if (!blocks || blocks.length >= BLOCKS_NOT_WAITING) return blocks;
  return Math.abs(clock() - blocks[0].committedAt) >= settings.metricdDelay ? blocks : undefined;
}

/** Returns false if the shard has nothing worth merging. */
export async function merge(session: Session, shard: number): Promise<boolean> {
  const step = await session.begin([shard]);
  const removed = dueMerge(session.core, step.view, shard);
  if (!removed) return false;

  session.core.log.debug({ shard, blocks: removed.length }, "Merging");
  const { status } = step.view.seriesOf(shard);
  const { blocks } = await step.run(await step.sources(removed), { rewrite: [{ shard, status }] });
  const run = withCommits(blocks, {
    firstCommit: minOf(removed, (block) => block.firstCommit),
    lastCommit: maxOf(removed, (block) => block.lastCommit),
    committedAt: maxOf(removed, (block) => block.committedAt),
  });
  await step.swap(run, { removed });
  return true;
}
