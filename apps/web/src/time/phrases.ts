import { instantOf, wallTimeOf, type Zone } from "./calendar.ts";
import { describeDuration, MINUTE, type Micros, parseDuration } from "./duration.ts";
import { inSeconds, isValid, LONGEST_RANGE, type Range, type Span } from "./range.ts";

export type Reading = { range: Range } | { problem: string };

/**
 * Reads what people type for a time range: "90m", "last 2 days", "yesterday", "last month", "2026-01",
 * "3h ago to 1h ago", "since 9:00", "2026-01-15 10:00 to 12:00". A day or a month at the end is included whole.
 */
export function readPhrase(typed: string, now: Micros, zone: Zone): Reading {
  const text = typed.trim().toLowerCase().replace(/\s+/g, " ");
  if (!text) return { problem: "Type a range, or pick one below." };
  const period = calendarPeriod(text, now, zone);
  if (period) return checked(period);
  const length = text.replace(/^(last|past) (?=\d)/, "").replace(/^(last|past) /, "1 ");
  const last = parseDuration(length.replace(/ ago( to now)?$/, ""));
  if (last !== null) return checked({ last });

  const ends = text
    .replace(/^since (.*)/, "$1 to now")
    .replace(/^from /, "")
    .split(/ (?:to|until|-|–) |\.\./);
  if (ends.length > 2) return { problem: "A range has only two ends." };
  const first = moment(ends[0], now, now, zone);
  if (!first) return unknown(ends[0]);
  if (ends.length === 1) {
    const alone =
      first.start < first.stop ? first : { start: first.start - 30 * MINUTE, stop: first.stop + 30 * MINUTE };
    return checked(alone);
  }
  const second = moment(ends[1], now, first.start, zone);
  return second ? checked({ start: first.start, stop: second.stop }) : unknown(ends[1]);
}

const unknown = (text: string): Reading => ({
  problem: `“${text}” is not a time. Write dates as 2026-01-15 10:00, and lengths as 90m or 2 days.`,
});

function checked(range: Range): Reading {
  if ("start" in range && range.start >= range.stop) return { problem: "The start must come before the end." };
  if (!isValid(range)) return { problem: `A range covers ${describeDuration(LONGEST_RANGE)} at most, before 2255.` };
  return { range: "start" in range ? inSeconds(range) : range };
}

function calendarPeriod(text: string, now: Micros, zone: Zone): Span | null {
  const [year, month, day] = wallTimeOf(now, zone);
  const monday = day - ((new Date(Date.UTC(year, month, day)).getUTCDay() + 6) % 7);
  const periods = new Map([
    ["today", periodFrom([year, month, day], zone)],
    ["yesterday", periodFrom([year, month, day - 1], zone)],
    ["this week", periodFrom([year, month, monday], zone, 7)],
    ["last week", periodFrom([year, month, monday - 7], zone, 7)],
    ["this month", periodFrom([year, month], zone)],
    ["last month", periodFrom([year, month - 1], zone)],
    ["this year", periodFrom([year], zone)],
    ["last year", periodFrom([year - 1], zone)],
  ]);
  return periods.get(text) ?? null;
}

/** The period that starts at `fields` and lasts `count` of the last of them. */
function periodFrom(fields: number[], zone: Zone, count = 1): Span {
  return { start: instantOf(fields, zone), stop: instantOf(fields.with(-1, fields[fields.length - 1] + count), zone) };
}

const instant = (time: Micros): Span => ({ start: time, stop: time });

const DATE = /^(\d{4})-(\d\d?)(?:-(\d\d?)(?:[ t](\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?(z|utc|[+-]\d\d:\d\d)?)?)?$/;

/** One end of a range: an instant, or a whole period. A time of day alone is on the day of `sameDayAs`. */
function moment(text: string, now: Micros, sameDayAs: Micros, zone: Zone): Span | null {
  if (text === "now") return instant(now);
  const ago = parseDuration(text.replace(/^now ?- ?| ago$/, ""));
  if (ago !== null) return instant(now - ago);
  if (/^\d\d?:\d\d(:\d\d)?$/.test(text)) {
    const [year, month, day] = wallTimeOf(sameDayAs, zone);
    return writtenDate(`${year}-${month + 1}-${day} ${text}`, zone);
  }
  return calendarPeriod(text, now, zone) ?? writtenDate(text, zone);
}

function writtenDate(text: string, zone: Zone): Span | null {
  const match = DATE.exec(text);
  if (!match) return null;
  const fields = match
    .slice(1, 7)
    .filter(Boolean)
    .map(Number)
    .with(1, Number(match[2]) - 1);
  const asUtc = instantOf(fields, "utc");
  const exists = fields.every((field, index) => wallTimeOf(asUtc, "utc")[index] === field);
  if (!exists) return null;
  if (fields.length <= 3) return periodFrom(fields, zone);
  return instant(match[7] ? asUtc - offsetOf(match[7]) : instantOf(fields, zone));
}

function offsetOf(suffix: string): Micros {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)/.exec(suffix) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}
