import { type Clock, floorTo, type Micros, SECOND } from "../../base/index.ts";

/** Timers can fire a little early, which would put a sample into the bucket before. */
const MARGIN_MS = 20;

export interface Delays {
  /** From the start to the first tick. */
  first: Micros;
  /** From each multiple of the interval to its tick. */
  later: Micros;
}

/** `luck` is from 0 to 1. Unless a shuffle is set the first tick comes soon, so that a new site has something to show. */
export function delaysOf(interval: Micros, shuffle: Micros | undefined, luck: number): Delays {
  const spread = shuffle === undefined ? Math.min(interval / 10, 30 * SECOND) : Math.min(shuffle, interval / 2);
  return { first: luck * Math.min(spread, shuffle ?? SECOND), later: luck * spread };
}

/** Ticks at the start and after each multiple of the interval, so once in every bucket of that length. Returns what stops it. */
export function startTicker(clock: Clock, interval: Micros, { first, later }: Delays, tick: () => void): () => void {
  const fire = () => {
    const now = clock();
    timer = setTimeout(fire, (floorTo(now, interval) + interval + later - now) / 1000 + MARGIN_MS);
    tick();
  };
  let timer = setTimeout(fire, first / 1000);
  return () => clearTimeout(timer);
}
