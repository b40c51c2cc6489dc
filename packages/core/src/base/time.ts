/** Microseconds: since the epoch for an instant, or a length of time. Always a safe integer. */
export type Micros = number;

export const SECOND: Micros = 1_000_000;
export const MINUTE: Micros = 60 * SECOND;
export const HOUR: Micros = 60 * MINUTE;
export const DAY: Micros = 24 * HOUR;

/** The last instant that can be stored, in the year 2255. */
export const MAX_TIME: Micros = Number.MAX_SAFE_INTEGER;

/** From `start`, inclusive, to `stop`, exclusive. Either may be infinite. */
export interface TimeRange {
  start: Micros;
  stop: Micros;
}

export const ALL_TIME: TimeRange = { start: -Infinity, stop: Infinity };

export type Clock = () => Micros;

export const systemClock: Clock = () => Date.now() * 1000;

/** For measuring how long something took. Unlike the system's clock it is never set, and its zero means nothing. */
export const systemUptime: Clock = () => Math.round(performance.now() * 1000);

/** The start of the bucket that holds `time`. Buckets are aligned on the epoch. */
export function floorTo(time: Micros, granularity: Micros): Micros {
  if (!Number.isFinite(time)) return time;
  // Several times as fast as `%`. The quotient can round up to a whole number, but never down from one.
  const start = Math.floor(time / granularity) * granularity;
  return start > time ? start - granularity : start;
}

export function ceilTo(time: Micros, granularity: Micros): Micros {
  const floor = floorTo(time, granularity);
  return floor === time ? time : floor + granularity;
}

/** ISO 8601 in UTC, to the millisecond: for messages. */
export const describeTime = (time: Micros): string => new Date(time / 1000).toISOString();
