import { type Clock, floorTo, type Micros, SECOND } from "../../base/index.ts";

/** Timers can fire a little early, which would put a sample into the bucket before. */
const MARGIN_MS = 20;

/** The longest that a round may come after the multiple of its interval. */
export const spreadOf = (interval: Micros, shuffle: Micros | undefined): Micros =>
  shuffle === undefined ? Math.min(interval / 10, 30 * SECOND) : Math.min(shuffle, interval / 2);

/**
 * Ticks `offset` from now, and then `offset` after each multiple of the interval, so that every bucket of that length
 * gets one tick. Returns what stops it.
 */
export function startTicker(clock: Clock, interval: Micros, offset: Micros, tick: () => void): () => void {
  const fire = () => {
    const now = clock();
    timer = setTimeout(fire, (floorTo(now, interval) + interval + offset - now) / 1000 + MARGIN_MS);
    tick();
  };
  let timer = setTimeout(fire, offset / 1000);
  return () => clearTimeout(timer);
}
