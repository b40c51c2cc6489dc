import { DAY, HOUR, MINUTE, type Micros, SECOND } from "@orzo/core";
import { chance, wander } from "./chance.ts";

/** How busy a VM is. */
export interface Load {
  /** Its usual share of its CPUs. */
  level: number;
  /** How far the time of day moves that, as a share of it: at most 0.6, or the load could fall below nothing. */
  daily: number;
  /** The share that a job adds for some hours each night. */
  nightly?: number;
}

const BUSIEST_HOUR = 14 * HOUR;

/** Each is a length of time, and how far the load wanders within it. */
const NOISE = [
  [MINUTE, 0.06],
  [11 * MINUTE, 0.08],
  [3 * HOUR, 0.08],
  [2 * DAY, 0.15],
];

/**
 * The seconds for which each CPU has been busy, from an arbitrary zero. It never falls, so counters are differences of
 * it and gauges are its slope, and the two agree.
 */
export function busySeconds({ level, daily, nightly = 0 }: Load, seed: number, time: Micros): number {
  const peak = BUSIEST_HOUR + (chance(seed, 0) - 0.5) * 2 * HOUR;
  let usual = time + ((daily * DAY) / (2 * Math.PI)) * Math.sin((2 * Math.PI * ((time - peak) % DAY)) / DAY);
  NOISE.forEach(([length, reach], index) => {
    usual += reach * length * wander(seed + index + 1, time / length);
  });

  const jobLength = (1.5 + chance(seed, 1) * 2) * HOUR;
  const sinceJobs = time - chance(seed, 2) * 3 * HOUR;
  const inJobs = Math.floor(sinceJobs / DAY) * jobLength + Math.min(sinceJobs % DAY, jobLength);
  return (level * usual + nightly * inJobs) / SECOND;
}
