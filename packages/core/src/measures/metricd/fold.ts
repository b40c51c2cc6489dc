import { groupBy, type Micros, maxOf, slices, sumOf } from "../../base/index.ts";
import type { CoreSettings } from "../../core.ts";
import type { SeriesChange } from "../../indexer/catalog/changes.ts";
import { shardOf } from "../../indexer/catalog/shard.ts";
import { type Block, type Incoming, type StoredObject, shardsOf } from "../../indexer/catalog/stored-object.ts";
import type { CatalogView } from "../../indexer/catalog/view.ts";
import { chunksOf, overlaps, type Tombstone } from "../format/object-index.ts";
import { type Session, type Step, withCommits } from "./session.ts";

/** These bound the memory and the time of one fold. */
const MAX_FOLD_BYTES = 32 << 20;
const MAX_FOLD_ROWS = 8_000_000;
const MAX_FOLD_COMMITS = 4096;

/** A fold writes a block for each shard. With this many measures in each, it is worth doing before the delay is up. */
const ROWS_WORTH_A_BLOCK = 2048;

/** A burst of commits is folded as one, unless it holds more than this. */
export const ROWS_NOT_WAITING = 200_000;

/** Every read consults each unfolded commit, so this many are folded without waiting. */
const COMMITS_WORTH_A_FOLD = 256;

/** Picks the shards that a fold is for. */
export type ShardFilter = (shard: number) => boolean;

const allShardsOf = (commits: readonly Incoming[]): number[] => [...new Set(commits.flatMap(shardsOf))];

/** The shards of a commit that have yet to fold it. */
const waitingFor = (view: CatalogView, commit: StoredObject): number[] =>
  shardsOf(commit).filter((shard) => view.progressOf(shard).foldedThrough < commit.lastCommit);

// These two run after every commit, and a commit may span hundreds of shards, so they stop as soon as they know.
const pendingIn = (view: CatalogView, wanted: ShardFilter): Incoming[] =>
  view.incoming.filter(({ firstSeries, lastSeries, lastCommit }) => {
    for (let shard = shardOf(firstSeries); shard <= shardOf(lastSeries); shard++) {
      if (view.progressOf(shard).foldedThrough < lastCommit && wanted(shard)) return true;
    }
    return false;
  });

function spanAtMost(commits: readonly Incoming[], limit: number): boolean {
  const shards = new Set<number>();
  return commits.every((commit) => shardsOf(commit).every((shard) => shards.add(shard).size <= limit));
}

/** `inBurst` says that more commits are probably about to come. */
export function isFoldDue(
  view: CatalogView,
  wanted: ShardFilter,
  now: Micros,
  settings: CoreSettings,
  inBurst: boolean,
): boolean {
  const pending = pendingIn(view, wanted);
  if (pending.length === 0) return false;
  const rows = sumOf(pending, (commit) => commit.rowCount);
  return (
    Math.abs(now - pending[0].committedAt) >= settings.metricdDelay ||
    pending.length >= COMMITS_WORTH_A_FOLD ||
    view.backlog >= settings.maxBacklog / 2 ||
    ((!inBurst || rows >= ROWS_NOT_WAITING) && spanAtMost(pending, rows / ROWS_WORTH_A_BLOCK))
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

async function isHit(step: Step, block: Block, tombstones: readonly Tombstone[]): Promise<boolean> {
  const near = tombstones.filter(({ series }) => block.firstSeries <= series && series <= block.lastSeries);
  const index = near.length > 0 ? await step.snapshot.index(block) : null;
  return index !== null && near.some((one) => chunksOf(index, one.series).some((chunk) => overlaps(index, chunk, one)));
}

/**
 * Applies tombstones to all that was folded before them, so that blocks never need to hold one. Each block is swapped
 * by itself, which is safe because the reader applies the tombstones too until their commits are folded.
 */
async function eraseFromBlocks(step: Step, all: readonly Tombstone[]): Promise<void> {
  for (const [shard, tombstones] of groupBy(all, (tombstone) => shardOf(tombstone.series))) {
    const { status } = step.view.seriesOf(shard);
    for (const block of step.view.blocksOf(shard)) {
      if (await isHit(step, block, tombstones)) await step.rewrite(block, { shard, status, tombstones });
    }
  }
}

const erasedCarries = (view: CatalogView, tombstones: readonly Tombstone[]): SeriesChange[] =>
  tombstones.flatMap(({ series, start, stop }) => {
    const { carryTime } = view.stateOf(series);
    return start <= carryTime && carryTime < stop ? [{ series, carryTime: NaN }] : [];
  });

/**
 * Turns the oldest commits that the wanted shards lack into one run of blocks for each shard and track.
 * Returns false if they lack none up to the number `upTo`.
 */
export async function fold(session: Session, wanted: ShardFilter, upTo = Infinity): Promise<boolean> {
  const due = oldestCommits(pendingIn(await session.core.measures.catalog.current(), wanted));
  if (due.length === 0 || due[0].lastCommit > upTo) return false;
  const leased = new Set(allShardsOf(due).filter(wanted));
  const step = await session.begin([...leased]);

  // The leases' last holder may have folded some of them in the meantime.
  const { view } = step;
  const commits = due.filter((commit) => waitingFor(view, commit).some((shard) => leased.has(shard)));
  if (commits.length === 0) return true;
  const through = commits[commits.length - 1].lastCommit;
  const shards = [...new Set(commits.flatMap((commit) => waitingFor(view, commit)))].filter((shard) =>
    leased.has(shard),
  );
  const sources = await step.sources(commits);
  const rewrites = shards.map((shard) => ({
    shard,
    after: view.progressOf(shard).foldedThrough,
    status: view.seriesOf(shard).status,
  }));
  const shares = slices(rewrites, Math.ceil(rewrites.length / session.options.workers));
  const results = await Promise.all(Array.from(shares, (rewrite) => step.run(sources, { rewrite })));
  const tombstones = sources.flatMap(({ object, index }) =>
    index.tombstones.filter(
      ({ series }) => leased.has(shardOf(series)) && waitingFor(view, object).includes(shardOf(series)),
    ),
  );
  await eraseFromBlocks(step, tombstones);

  const run = withCommits(
    results.flatMap(({ blocks }) => blocks),
    {
      firstCommit: commits[0].firstCommit,
      lastCommit: through,
      committedAt: maxOf(commits, (commit) => commit.committedAt),
    },
  );
  await step.swap(run, { folded: { shards, commits }, series: erasedCarries(view, tombstones) });

  const stage = session.core.flow.stage("metricd");
  const unreadable = sumOf(commits, (commit) => commit.rowCount) - sumOf(sources, ({ object }) => object.rowCount);
  const lost = unreadable + sumOf(results, (result) => result.lostRows);
  const folded = sumOf(results, (result) => result.readRows);
  stage.received += folded + lost;
  stage.passed += folded;
  if (lost > 0) stage.refuse("damaged", step.snapshot.findings.all[0].objectName, lost);
  return true;
}
