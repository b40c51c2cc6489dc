// Rolling up takes three steps, and a crash between any two only leaves the rest for next time:
// publish the seals, fold the commits before them, then turn the sealed buckets into rows.
import { HOUR, type TimeRange } from "../../base/index.ts";
import { copyRolledUp, slotOf } from "../../indexer/catalog/shard.ts";
import type { Block } from "../../indexer/catalog/stored-object.ts";
import { chunksOf, type ObjectIndex, overlaps, rowCountOf } from "../format/object-index.ts";
import { rawRangeOf, type SeriesRollUp } from "../jobs/roll-up.ts";
import { sealFor } from "../retention.ts";
import { fold } from "./fold.ts";
import { type Session, type Step, withCommits } from "./session.ts";
import { type LiveSeries, liveSeriesOf } from "./shard-metrics.ts";

/** A series is not sealed while old points are still arriving for it, so that a backfill can finish. */
const QUIET_TIME = HOUR;

/** Bounds the memory and the time of one job. */
const MAX_JOB_ROWS = 8_000_000;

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
  const seals = step.view.seriesOf(shard).seals.slice();
  let changed = false;
  for (const { series, policy, newest } of live) {
    if (newest === null) continue;
    const due = { start: seals[slotOf(series)], stop: sealFor(policy, newest) };
    if (due.start >= due.stop) continue;
    const holders = raw.filter((block) => chunksIn(block, series, due).length > 0);
    if (holders.length === 0 || holders.some(({ block }) => step.snapshot.now - block.committedAt < QUIET_TIME))
      continue;
    seals[slotOf(series)] = due.stop;
    changed = true;
  }
  if (changed) await step.swap([], { seals: { shard, seals } });
}

/** The first series that are sealed further than they are rolled up, as many as make one job. */
function nextTasks(step: Step, shard: number, live: readonly LiveSeries[], raw: readonly RawBlock[]): SeriesRollUp[] {
  const { seals, rolledUp } = step.view.seriesOf(shard);
  const tasks: SeriesRollUp[] = [];
  let rows = 0;
  for (const one of live) {
    const slot = slotOf(one.series);
    if (seals[slot] <= rolledUp.before[slot]) continue;
    const carry = { time: rolledUp.carryTime[slot], value: rolledUp.carryValue[slot] };
    const task = { ...one, rolledBefore: rolledUp.before[slot], seal: seals[slot], carry };
    tasks.push(task);
    for (const block of raw) {
      for (const chunk of chunksIn(block, one.series, rawRangeOf(task))) rows += rowCountOf(block.index, chunk);
    }
    if (rows >= MAX_JOB_ROWS) break;
  }
  return tasks;
}

/** Returns false if nothing is left to roll up. All commits before the seals must have been folded. */
async function rollUpSealed(step: Step, shard: number, live: readonly LiveSeries[], run: number): Promise<boolean> {
  const raw = await rawBlocksOf(step, shard);
  const tasks = nextTasks(step, shard, live, raw);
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

  const rolledUp = copyRolledUp(step.view.seriesOf(shard).rolledUp);
  for (const [at, { series, seal }] of tasks.entries()) {
    rolledUp.before[slotOf(series)] = seal;
    rolledUp.carryTime[slotOf(series)] = carries[at].time;
    rolledUp.carryValue[slotOf(series)] = carries[at].value;
  }
  const commits = { firstCommit: run, lastCommit: run, committedAt: step.snapshot.now };
  await step.swap(withCommits(blocks, commits), { rolledUp: new Map([[shard, rolledUp]]) });
  return true;
}

export async function rollUp(session: Session, shard: number): Promise<void> {
  const { database, measures } = session.core;
  const first = await session.begin();
  const live = await liveSeriesOf(database, first.snapshot, shard);
  await seal(first, shard, live);

  const sealed = await measures.catalog.current();
  const { seals, rolledUp } = sealed.seriesOf(shard);
  if (!live.some(({ series }) => seals[slotOf(series)] > rolledUp.before[slotOf(series)])) return;

  const { head } = sealed.marks;
  while ((await measures.catalog.current()).incoming[0]?.lastCommit <= head) await fold(session);
  while (await rollUpSealed(await session.begin(), shard, live, head));
}
