import { DAY, HOUR, MINUTE, type Micros, SECOND } from "./time.ts";

const MAX_LENGTH = 100;

/** The fields up to the seconds are at fixed places, so they are read from the text, with nothing captured. */
const FULL_ISO = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,18})?(?:Z|[+-]\d\d:\d\d)?$/;

/** A space may stand for the offset's "+", which is what a query string makes of it. */
const LOOSE_ISO =
  /^(\d{4}-\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d(?:\.\d+)?))?)?(?:Z|([-+ ])(\d\d)(?::?(\d\d))?)?)?)?$/i;

const FRACTION_PLACES = [100_000, 10_000, 1000, 100, 10, 1];

const digitAt = (text: string, at: number): number => text.charCodeAt(at) - 48;
const pairAt = (text: string, at: number): number => digitAt(text, at) * 10 + digitAt(text, at + 1);

// Measures come in runs of one day, so both directions remember the last day that they saw.
const lastParsed = { date: -1, midnight: 0 };
const lastFormatted = { midnight: -1, prefix: "" };

function midnightOf(text: string): Micros {
  const year = pairAt(text, 0) * 100 + pairAt(text, 2);
  const month = pairAt(text, 5);
  const day = pairAt(text, 8);
  const date = (year * 100 + month) * 100 + day;
  if (date !== lastParsed.date) {
    const moment = new Date(0);
    moment.setUTCFullYear(year, month - 1, day);
    lastParsed.date = date;
    lastParsed.midnight = moment.getUTCMonth() === month - 1 ? moment.getTime() * 1000 : Number.NaN;
  }
  return lastParsed.midnight;
}

/** Of text that matches FULL_ISO. Digits past the microsecond are dropped. */
function parseFullIso(text: string): Micros {
  const hour = pairAt(text, 11);
  const minute = pairAt(text, 14);
  const second = pairAt(text, 17);
  if (hour > 23 || minute > 59 || second > 59) return Number.NaN;
  let time = hour * HOUR + minute * MINUTE + second * SECOND;
  let at = 19;
  if (text[at] === ".") {
    for (at++; at < text.length && digitAt(text, at) >= 0 && digitAt(text, at) <= 9; at++) {
      if (at < 26) time += digitAt(text, at) * FRACTION_PLACES[at - 20];
    }
  }
  if (at + 1 < text.length) {
    const hours = pairAt(text, at + 1);
    const minutes = pairAt(text, at + 4);
    if (hours > 23 || minutes > 59) return Number.NaN;
    time += (text[at] === "-" ? 1 : -1) * (hours * HOUR + minutes * MINUTE);
  }
  return midnightOf(text) + time;
}

/** ISO 8601, with "T" or a space, and in UTC unless it gives an offset; otherwise NaN. */
export function parseIsoTime(text: string): Micros {
  if (FULL_ISO.test(text)) return parseFullIso(text);
  const parts = text.length <= MAX_LENGTH && LOOSE_ISO.exec(text.trim());
  if (!parts) return Number.NaN;
  const [, month, day = "01", hour = "00", minute = "00", second = "00", sign, hours = "00", minutes = "00"] = parts;
  return parseFullIso(`${month}-${day}T${hour}:${minute}:${second}${sign === "-" ? "-" : "+"}${hours}:${minutes}`);
}

const padded = (value: number, width: number): string => String(Math.floor(value)).padStart(width, "0");

function formatTimeOfDay(time: Micros): string {
  const [hours, minutes, seconds] = [time / HOUR, (time / MINUTE) % 60, (time / SECOND) % 60];
  const fraction = time % SECOND === 0 ? "" : `.${padded(time % SECOND, 6)}`;
  return `${padded(hours, 2)}:${padded(minutes, 2)}:${padded(seconds, 2)}${fraction}+00:00`;
}

/** Nearly every bucket starts on one, so each is spelled only once. */
const wholeMinutes = new Array<string | undefined>(DAY / MINUTE);

/** "2015-03-06T14:33:57+00:00", with microseconds if it has any. `time` is not before the epoch. */
export function formatIsoTime(time: Micros): string {
  const sinceMidnight = time % DAY;
  const midnight = time - sinceMidnight;
  if (midnight !== lastFormatted.midnight) {
    lastFormatted.midnight = midnight;
    lastFormatted.prefix = new Date(midnight / 1000).toISOString().slice(0, 11);
  }
  const minute = sinceMidnight / MINUTE;
  if (!Number.isInteger(minute)) return lastFormatted.prefix + formatTimeOfDay(sinceMidnight);
  wholeMinutes[minute] ??= formatTimeOfDay(sinceMidnight);
  return lastFormatted.prefix + wholeMinutes[minute];
}

/** The same without the offset, as Python prints a time in UTC that has no zone. */
export const formatNaiveTime = (time: Micros): string => formatIsoTime(time).slice(0, -"+00:00".length);
