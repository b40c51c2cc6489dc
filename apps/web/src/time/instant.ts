import { instantOf, wallTimeOf, type Zone } from "./calendar.ts";
import { MINUTE, type Micros, parseDuration, SECOND } from "./duration.ts";

const WRITTEN =
  /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[ t](\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)? ?(z|utc|(?:utc)?([+-])(\d\d?):?(\d\d)?)?$/;
const SINCE_EPOCH = /^(\d{9,10})(?:\.(\d+))?$/;

const fractionOf = (digits = ""): Micros => Number(digits.padEnd(6, "0").slice(0, 6));

function written(text: string, zone: Zone): Micros | null {
  const match = WRITTEN.exec(text);
  if (!match) return null;
  const [fraction, suffix, sign, hours = 0, minutes = 0] = match.slice(7);
  const fields = match.slice(1, 7).map((field = "0", index) => Number(field) - (index === 1 ? 1 : 0));
  const ownZone = suffix ? "utc" : zone;
  const time = instantOf(fields, ownZone);
  // The 30th of February, or an hour that a change of clocks skipped, comes back as another time.
  if (wallTimeOf(time, ownZone).some((field, index) => field !== fields[index])) return null;
  return time + fractionOf(fraction) - (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}

function read(text: string, now: Micros, zone: Zone): Micros | null {
  if (text === "now") return now;
  if (text.endsWith(" ago")) {
    const length = parseDuration(text.slice(0, -4));
    return length === null ? null : now - length;
  }
  const [, seconds, fraction] = SINCE_EPOCH.exec(text) ?? [];
  return seconds ? Number(seconds) * SECOND + fractionOf(fraction) : written(text, zone);
}

/**
 * Reads one instant, to the microsecond: "now", "5m ago", "2026-01-15 10:00", ISO 8601, or seconds since 1970.
 * A date without an offset is in `zone`. Null if it is none of these, or can't be stored.
 */
export function readInstant(typed: string, now: Micros, zone: Zone): Micros | null {
  const time = read(typed.trim().toLowerCase().replace(/\s+/g, " "), now, zone);
  return time !== null && time >= 0 && Number.isSafeInteger(time) ? time : null;
}

export const notAnInstant = (typed: string): string =>
  `“${typed.trim().slice(0, 40)}” is not a time. Write 2026-01-15 10:00, now, or 5m ago.`;
