import { DAY, describeTime, HOUR, type Micros } from "../../base/index.ts";
import type { CatalogView } from "../../indexer/catalog/view.ts";
import { reclaim } from "./reclaim.ts";
import { QUIET_TIME, rollUp } from "./roll-up.ts";
import type { Session } from "./session.ts";

export const TIDY_INTERVAL = HOUR;

/** For a shard that takes no measures, where only a changed policy or a point dated ahead can make a difference. */
const IDLE_INTERVAL = DAY;

/**
 * How far "now" may move from one tidying to the next. Were this node's clock set a year ahead, its own pollsters'
 * points would otherwise expire everything else. After a real pause, catching up late costs only space.
 */
const MAX_ADVANCE = 2 * DAY;

export function isTidyDue(view: CatalogView, shard: number, now: Micros): boolean {
  const { tidiedAt } = view.progressOf(shard);
  const busy = view.blocksOf(shard).some((block) => block.writtenAt > tidiedAt - QUIET_TIME);
  return Math.abs(now - tidiedAt) >= (busy ? TIDY_INTERVAL : IDLE_INTERVAL);
}

/** Rolls a shard up and applies its retention. */
export async function tidy(session: Session, shard: number): Promise<void> {
  const { measures, clock, log } = session.core;
  const { tidiedAt } = measures.catalog.lastSeen.progressOf(shard);
  const claimed = clock();
  const now = tidiedAt === 0 ? claimed : Math.min(claimed, tidiedAt + MAX_ADVANCE);
  if (now < claimed) log.info({ shard }, `The clock has leapt ahead; retention catches up from ${describeTime(now)}`);
  try {
    await rollUp(session, shard, now);
  } catch (error) {
    // The disk may be full, and then purging is the way out.
    await reclaim(session, shard).catch(() => {});
    throw error;
  }
  await reclaim(session, shard, now);
}
