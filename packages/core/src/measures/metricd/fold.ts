import { entryOf, groupBy, type Micros, maxOf, slices, sumOf } from "../../base/index.ts";
import { copyRolledUp, type RolledUp, shardOf, slotOf } from "../../indexer/catalog/shard.ts";
import type { Block, Incoming } from "../../indexer/catalog/stored-object.ts";
import type { CatalogView } from "../../indexer/catalog/view.ts";
import type { Tombstone } from "../format/object-index.ts";
import { type NewBlock, type Session, type Step, withCommits } from "./session.ts";

/** These bound the memory and the time of one fold. */
const MAX_FOLD_BYTES = 32 << 20;
const MAX_FOLD_ROWS = 8_000_000;
const MAX_FOLD_COMMITS = 4096;

/** A fold writes a block for each shard. With this many measures in each, it is worth doing before the delay is up. */
const ROWS_WORTH_A_BLOCK = 2048;

/** Every read consults each unfolded commit, so this many are folded without waiting. */
const COMMITS_WORTH_A_FOLD = 256;

function shardsOf(commits: readonly Incoming[]): number[] {
  const shards = new Set<number>();
  for (const { firstSeries, lastSeries } of commits) {
    for (let shard = shardOf(firstSeries); shard <= shardOf(lastSeries); shard++) shards.add(shard);
  }
  return [...shards];
}

export function isFoldDue({ incoming, backlog }: CatalogView, now: Micros, delay: Micros): boolean {
  if (incoming.length === 0) return false;
  return (
    Math.abs(now - incoming[0].committedAt) >= delay ||
    incoming.length >= COMMITS_WORTH_A_FOLD ||
    backlog >= ROWS_WORTH_A_BLOCK * shardsOf(incoming).length
  );
}

function oldestCommits(incoming: readonly Incoming[]): Incoming[] {
  const commits: Incoming[] = [];
  let bytes = 0;
  let rows = 0;
  for (const commit of incoming) {
    if (bytes >= MAX_FOLD_BYTES || rows >= MAX_FOLD_ROWS || commits.length >= MAX_FOLD_COMMITS) break;
    commits.push(commit);
    bytes += commit.size;
    rows += commit.rowCount;
  }
  return commits;
}

const hits = ({ series, start, stop }: Tombstone, block: Block): boolean =>
  block.firstSeries <= series && series <= block.lastSeries && start <= block.lastTime && block.firstTime < stop;

/** Applies tombstones to all that was folded before them, so that blocks never need to hold one. */
async function eraseFromBlocks(step: Step, all: readonly Tombstone[]) {
  const removed: Block[] = [];
  const added: NewBlock[] = [];
  const rolledUp = new Map<number, RolledUp>();
  for (const [shard, tombstones] of groupBy(all, (tombstone) => shardOf(tombstone.series))) {
    const { retired, rolledUp: before } = step.view.seriesOf(shard);
    for (const block of step.view.blocksOf(shard)) {
      if (!tombstones.some((tombstone) => hits(tombstone, block))) continue;
      const { blocks } = await step.run(await step.sources([block]), { rewrite: [{ shard, retired, tombstones }] });
      removed.push(block);
      added.push(...withCommits(blocks, block));
    }
    for (const { series, start, stop } of tombstones) {
      const carried = before.carryTime[slotOf(series)];
      if (start <= carried && carried < stop)
        entryOf(rolledUp, shard, () => copyRolledUp(before)).carryTime[slotOf(series)] = NaN;
    }
  }
  return { removed, added, rolledUp };
}

/** Turns the oldest commits into one run of blocks for each shard and track. Returns false if there were none. */
export async function fold(session: Session): Promise<boolean> {
  const step = await session.begin();
  const { view } = step;
  const commits = oldestCommits(view.incoming);
  if (commits.length === 0) return false;

  const through = commits[commits.length - 1].lastCommit;
  const shards = shardsOf(commits);
  const sources = await step.sources(commits);
  const rewrites = shards.map((shard) => ({
    shard,
    after: view.progressOf(shard).foldedThrough,
    retired: view.seriesOf(shard).retired,
  }));
  const shares = slices(rewrites, Math.ceil(rewrites.length / session.options.workers));
  const results = await Promise.all(Array.from(shares, (rewrite) => step.run(sources, { rewrite })));
  const erased = await eraseFromBlocks(
    step,
    sources.flatMap(({ index }) => index.tombstones),
  );

  const run = withCommits(
    results.flatMap(({ blocks }) => blocks),
    {
      firstCommit: commits[0].firstCommit,
      lastCommit: through,
      committedAt: maxOf(commits, (commit) => commit.committedAt),
    },
  );
  await step.swap([...erased.added, ...run], {
    removed: [...erased.removed, ...commits],
    folded: { shards, through },
    rolledUp: erased.rolledUp,
  });

  const stage = session.core.flow.stage("metricd");
  const folded = sumOf(commits, (commit) => commit.rowCount);
  const lost = folded - sumOf(sources, ({ object }) => object.rowCount) + sumOf(results, (result) => result.lostRows);
  stage.received += folded;
  stage.passed += folded - lost;
  if (lost > 0) stage.refuse("damaged", step.snapshot.findings.all[0].objectName, lost);
  return true;
}
