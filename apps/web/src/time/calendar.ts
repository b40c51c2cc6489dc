import type { Micros } from "./duration.ts";

export type Zone = "utc" | "local";

/** What a wall clock shows. Months count from 0, as in `Date`. */
export type WallTime = [year: number, month: number, day: number, hour: number, minute: number, second: number];

export function wallTimeOf(time: Micros, zone: Zone): WallTime {
  const date = new Date(time / 1000);
  return zone === "utc"
    ? [
        date.getUTCFullYear(),
        date.getUTCMonth(),
        date.getUTCDate(),
        date.getUTCHours(),
        date.getUTCMinutes(),
        date.getUTCSeconds(),
      ]
    : [date.getFullYear(), date.getMonth(), date.getDate(), date.getHours(), date.getMinutes(), date.getSeconds()];
}

/** Fields may overflow: day 32 is in the next month. */
export function instantOf([year, month = 0, day = 1, hour = 0, minute = 0, second = 0]: number[], zone: Zone): Micros {
  const fields = [year, month, day, hour, minute, second] as const;
  return 1000 * (zone === "utc" ? Date.UTC(...fields) : new Date(...fields).getTime());
}
