// The spellings of a date and a time of day. A "wall" time is what a clock shows, counted as if it were UTC.
import { HOUR, MINUTE, type Micros, SECOND } from "../base/time.ts";
import type { ImportOptions } from "./schemas.ts";

export type DateOrder = NonNullable<ImportOptions["dateOrder"]>;

export interface SpelledTime {
  spelling: string;
  /** Midnight, or the three numbers of a date whose order is open. */
  date: Micros | string[];
  sinceMidnight: Micros;
  /** Ahead of UTC. Undefined if it has none; the text, if it is a zone's name. */
  offset: Micros | string | undefined;
}

const LANGUAGES = ["en", "en-GB", "de", "fr", "es", "it", "nl", "pt"];

function namesOf(part: "month" | "weekday", count: number, dateOf: (index: number) => number): Map<string, number> {
  const names = new Map<string, number>();
  for (const language of LANGUAGES) {
    for (const length of ["long", "short"] as const) {
      const { format } = new Intl.DateTimeFormat(language, { [part]: length, timeZone: "UTC" });
      for (let at = 0; at < count; at++) names.set(format(dateOf(at)).toLowerCase().replace(".", ""), at + 1);
    }
  }
  return names;
}

let names: { months: Map<string, number>; weekdays: Map<string, number> } | undefined;

function calendarNames() {
  names ??= {
    months: namesOf("month", 12, (month) => Date.UTC(2001, month)).set("mrz", 3),
    weekdays: namesOf("weekday", 7, (day) => Date.UTC(2001, 0, day + 1)),
  };
  return names;
}

/** NaN if there is no such day. Two digits are a year from 1970 to 2069. */
function midnightOf(year: string, month: string | number, day: string): Micros {
  if ((year.length !== 2 && year.length !== 4) || day.length > 2 || String(month).length > 2) return Number.NaN;
  const full = Number(year) + (year.length === 4 ? 0 : Number(year) < 70 ? 2000 : 1900);
  const date = new Date(Date.UTC(full, Number(month) - 1, Number(day)));
  return full >= 100 && date.getUTCMonth() === Number(month) - 1 ? date.getTime() * 1000 : Number.NaN;
}

export function midnightIn(order: DateOrder, [first, second, third]: string[]): Micros {
  if (order === "dmy") return midnightOf(third, second, first);
  if (order === "mdy") return midnightOf(third, first, second);
  return third.length === 2 ? midnightOf(first, second, third) : Number.NaN;
}

const FILLERS = ["at", "of", "de", "um", "à", "st", "nd", "rd", "th", "er"];

function readDate(text: string): Pick<SpelledTime, "date" | "spelling"> | undefined {
  if (/[^\p{L}\d\s,./-]/u.test(text)) return undefined;
  const numbers = text.match(/\d+/g) ?? [];
  const words = (text.toLowerCase().match(/[^\d\s,./年月日-]+/g) ?? []).filter((word) => !FILLERS.includes(word));
  const { months, weekdays } = words.length > 0 ? calendarNames() : { months: undefined, weekdays: undefined };
  const [first = "", second, third] = numbers;
  if (numbers.length === 2) {
    const month = months?.get(words.pop() ?? "");
    if (!month || !words.every((word) => weekdays?.has(word))) return undefined;
    const date = first.length === 4 ? midnightOf(first, month, second) : midnightOf(second, month, first);
    return { date, spelling: "month names" };
  }
  if (numbers.length !== 3 || !words.every((word) => weekdays?.has(word))) return undefined;
  if (first.length === 4) return { date: midnightOf(first, second, third), spelling: "year first" };
  return { date: [first, second, third], spelling: "" };
}

const CLOCK = new RegExp(
  [
    String.raw`(?:^|(?<=\d)[T_]|(?<=[\s,]))(?<hour>\d\d?)`,
    String.raw`(?::(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?|(?=\s?[ap]\.?m\b))`,
    String.raw`(?:\s?(?<half>[ap])\.?\s?m\b\.?)?`,
    String.raw`(?:\s?(?<zone>[a-z][a-z/_]*))?`,
    String.raw`(?:\s?(?<sign>[+-])(?<hours>\d\d?)(?::?(?<minutes>\d\d))?(?:\s?(?:\[[\w/+-]+\]|\([a-z ]+\)|[a-z]{3,5}))?)?`,
    String.raw`(?=$|[\s,])`,
  ].join(""),
  "i",
);

const BASIC_ISO = /^(\d{4})(\d\d)(\d\d)(?:[T _-]?(\d\d)(\d\d)(\d\d)?(?=$|[.,Z+-])|$)/i;

function offsetOf({ zone, sign, hours, minutes = "0" }: Record<string, string | undefined>): SpelledTime["offset"] {
  if (zone && !/^(z|ut|utc|gmt)$/i.test(zone)) return zone;
  if (!sign) return zone ? 0 : undefined;
  if (Number(hours) > 23 || Number(minutes) > 59) return Number.NaN;
  return (sign === "-" ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}

/** Digits past the microsecond are dropped. 24:00 is the end of the day. */
function clockOf({
  hour,
  minute = "0",
  second = "0",
  fraction = "",
  half,
}: Record<string, string | undefined>): Micros {
  if (Number(minute) > 59 || Number(second) > 59 || (half && Number(hour) > 12)) return Number.NaN;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hour);
  const time =
    hours * HOUR + Number(minute) * MINUTE + Number(second) * SECOND + Number(fraction.padEnd(6, "0").slice(0, 6));
  return time <= 24 * HOUR ? time : Number.NaN;
}

/** Rows come in runs of one day. */
let lastRead = { text: "", day: readDate("") };

/** Undefined if it is no date. Its numbers may be NaN, for a day or an hour that does not exist. */
export function spelledTime(given: string): SpelledTime | undefined {
  const text = given.replace(BASIC_ISO, (_, year, month, day, hour = "00", minute = "00", second = "00") => {
    return `${year}-${month}-${day}T${hour}:${minute}:${second}`;
  });
  const clock = CLOCK.exec(text);
  const rest = clock ? `${text.slice(0, clock.index)} ${text.slice(clock.index + clock[0].length)}` : text;
  if (rest !== lastRead.text) lastRead = { text: rest, day: readDate(rest) };
  if (!lastRead.day) return undefined;
  const { date, spelling } = lastRead.day;
  const fields = clock?.groups;
  return { date, spelling, sinceMidnight: fields ? clockOf(fields) : 0, offset: fields && offsetOf(fields) };
}
