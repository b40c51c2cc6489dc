// What a word can stand for. Each reader gives undefined for a word that is no such thing.
import { DAY, HOUR, MAX_TIME, MINUTE, SECOND } from "../../base/time.ts";
import { isCalendarPeriod, type Period } from "../../series/periods.ts";

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export function readNumber(word: string): number | undefined {
  if (DECIMAL.test(word)) return Number(word);
  if (/^[+-]?inf(inity)?$/i.test(word)) return word.startsWith("-") ? -Infinity : Infinity;
  return /^nan$/i.test(word) ? NaN : undefined;
}

export const readCount = (word: string): number | undefined =>
  /^\d+(\.0*)?$/.test(word) && Number(word) >= 1 ? Number(word) : undefined;

const UNITS: Record<string, number> = { w: 7 * DAY, d: DAY, h: HOUR, m: MINUTE, s: SECOND };
const TERM = /([\d.]+) ?(weeks?|wks?|w|days?|dys?|d|hours?|hrs?|h|minutes?|mins?|m|seconds?|secs?|s),? ?/gy;

function lengthOf(word: string): number {
  if (DECIMAL.test(word)) return Number(word) * SECOND;
  const spelled = word.toLowerCase().replace(/(\d+):(\d\d):(\d\d)$/, "$1h$2m$3s");
  let length = 0;
  const rest = spelled.replace(TERM, (_, amount: string, unit: string) => {
    length += Number(amount) * UNITS[unit[0]];
    return "";
  });
  return rest === "" ? length : NaN;
}

/** Seconds, "1h30m", "5 minutes", "1 day, 0:00:00", or a calendar period's letter. */
export function readPeriod(word: string): Period | undefined {
  if (isCalendarPeriod(word)) return word;
  const length = Math.round(lengthOf(word));
  return length > 0 && length <= MAX_TIME ? length : undefined;
}
