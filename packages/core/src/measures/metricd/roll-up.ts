// Rolling up takes three steps, and a crash between any two only leaves the rest for next time:
// publish the seals, fold the commits before them, then turn the sealed buckets into rows.
import { HOUR, type Micros, type TimeRange } from "../../base/index.ts";
import { slotOf } from "../../indexer/catalog/shard.ts";
import type { Block } from "../../indexer/catalog/stored-object.ts";
import type { CatalogView } from "../../indexer/catalog/view.ts";
import { USAGE_COLUMNS } from "../../series/rollup.ts";
import { chunksOf, firstTimeOf, type ObjectIndex, overlaps, rowCountOf } from "../format/object-index.ts";
import { rawRangeOf, type SeriesRollUp } from "../jobs/roll-up.ts";
import { sealFor } from "../retention.ts";
import { fold } from "./fold.ts";
import { type Session, type Step, withCommits } from "./session.ts";
import { type LiveSeries, liveSeriesOf } from "./shard-metrics.ts";

/** A series is not sealed while old points are still arriving for it, so that a backfill can finish. */
export const QUIET_TIME = HOUR;

/** A raw point can become a row of many columns, so these bound the memory for one series and the time of one job. */
const MAX_SERIES_CELLS = 8_000_000;
const MAX_JOB_CELLS = 100_000_000;

interface RawBlock {
  block: Block;
  index: ObjectIndex;
}

async function rawBlocksOf(step: Step, shard: number): Promise<RawBlock[]> {
  const blocks = step.view.blocksOf(shard).filter((block) => block.kind === "raw");
  const indexes = await Promise.all(blocks.map((block) => step.snapshot.index(block)));
  return blocks.flatMap((block, at) => (indexes[at] ? [{ block, index: indexes[at] }] : []));
}

const chunksIn = ({ index }: RawBlock, series: number, range: TimeRange): number[] =>
  chunksOf(index, series).filter((chunk) => overlaps(index, chunk, range));

/** Seals each series that has raw points which are due to be rolled up. */
async function seal(step: Step, shard: number, live: readonly LiveSeries[]): Promise<void> {
  const raw = await rawBlocksOf(step, shard);
  const seals = live.flatMap(({ series, policy, newest }) => {
    const due = { start: step.view.sealOf(series), stop: newest === null ? 0 : sealFor(policy, newest) };
    const holders = due.start < due.stop ? raw.filter((block) => chunksIn(block, series, due).length > 0) : [];
    const quiet = holders.every(({ block }) => step.snapshot.now - block.committedAt >= QUIET_TIME);
    return holders.length > 0 && quiet ? [{ series, seal: due.stop }] : [];
  });
  if (seals.length > 0) await step.swap([], { series: seals });
}

/** Stops short of the seal if the series has too many points for one go. */
function bounded(task: SeriesRollUp, raw: readonly RawBlock[]): { task: SeriesRollUp; cells: number } {
  const chunks = raw.flatMap((block) =>
    chunksIn(block, task.series, { start: task.rolledBefore, stop: task.seal }).map((chunk) => ({
      first: firstTimeOf(block.index, chunk),
      rows: rowCountOf(block.index, chunk),
    })),
  );
  let cells = 0;
  for (const { first, rows } of chunks.sort((a, b) => a.first - b.first)) {
    if (cells >= MAX_SERIES_CELLS && first > task.rolledBefore) return { task: { ...task, seal: first }, cells };
    cells += rows * (task.policy.aggregationMethods.length + USAGE_COLUMNS.length);
  }
  return { task, cells };
}

/** The first series that are sealed further in `sealed` than they are rolled up, as many as make one job. */
function nextTasks(
  step: Step,
  sealed: CatalogView,
  live: readonly LiveSeries[],
  raw: readonly RawBlock[],
): SeriesRollUp[] {
  const tasks: SeriesRollUp[] = [];
  let cells = 0;
  for (const one of live) {
    const state = { ...step.view.stateOf(one.series), seal: sealed.sealOf(one.series) };
    if (state.seal <= state.rolledBefore) continue;
    const next = bounded({ ...one, ...state }, raw);
    tasks.push(next.task);
    cells += next.cells;
    if (cells >= MAX_JOB_CELLS) break;
  }
  return tasks;
}

/** Returns false if nothing is left to roll up. All commits in `sealed` must have been folded. */
async function rollUpSealed(
  step: Step,
  shard: number,
  live: readonly LiveSeries[],
  sealed: CatalogView,
): Promise<boolean> {
  const raw = await rawBlocksOf(step, shard);
  const tasks = nextTasks(step, sealed, live, raw);
  if (tasks.length === 0) return false;

  const sources = await Promise.all(
    raw.map((block) => {
      const chunks = tasks.flatMap((task) => chunksIn(block, task.series, rawRangeOf(task)));
      return chunks.length > 0 ? step.snapshot.source(block.block, chunks) : null;
    }),
  );
  const { blocks, carries } = await step.run(
    sources.filter((source) => source !== null),
    { rollUp: tasks },
  );

  const { head } = sealed.marks;
  await step.swap(withCommits(blocks, { firstCommit: head, lastCommit: head, committedAt: step.snapshot.now }), {
    series: tasks.map(({ series, seal }, at) => ({ series, rolledBefore: seal, ...carries[at] })),
  });
  return true;
}

export async function rollUp(session: Session, shard: number, now: Micros): Promise<void> {
  const { database, measures } = session.core;
  const first = await session.begin([shard], now);
  const live = await liveSeriesOf(database, first.snapshot, shard);
  await seal(first, shard, live);

  const sealed = await measures.catalog.current();
  const { seal: seals, rolledBefore } = sealed.seriesOf(shard);
  if (!live.some(({ series }) => seals[slotOf(series)] > rolledBefore[slotOf(series)])) return;

  while (await fold(session, (other) => other === shard, sealed.marks.head));
  while (await rollUpSealed(await session.begin([shard], now), shard, live, sealed));
}
