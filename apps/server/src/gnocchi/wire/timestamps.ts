import { MAX_TIME, type Micros, parseIsoTime } from "@orzo/core";
import { parseNumber, parseSpelledLength, secondsToMicros } from "./timespans.ts";

export { formatIsoTime as formatTimestamp } from "@orzo/core";

/** Seconds since the epoch, or ISO 8601 (in UTC, unless it gives an offset); otherwise NaN. */
export function parseAbsolute(input: unknown): Micros {
  const time = typeof input === "string" ? parseIsoTime(input) : Number.NaN;
  return Number.isNaN(time) ? secondsToMicros(parseNumber(input)) : time;
}

/** "now", or a length from now such as "-5 minutes"; otherwise NaN. */
export function parseRelative(input: unknown, now: Micros): Micros {
  if (typeof input !== "string") return Number.NaN;
  return input === "now" ? now : now + parseSpelledLength(input);
}

/** Why a parsed time can't be used, if it can't. */
export function problemWithTime(time: Micros): string | undefined {
  if (time >= 0 && time <= MAX_TIME) return undefined;
  if (Number.isNaN(time)) return "Unable to convert timestamps";
  return time < 0 ? "Timestamp must be after Epoch" : "Timestamp must be before June 2255";
}

/** An absolute or relative time, or what is wrong with it. */
export function parseTimestamp(input: unknown, now: Micros): Micros | string {
  const absolute = parseAbsolute(input);
  const time = Number.isNaN(absolute) ? parseRelative(input, now) : absolute;
  return problemWithTime(time) ?? time;
}
