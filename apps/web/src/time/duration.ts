import { formatCount } from "../format/quantity.ts";

/** Microseconds, as on the server: since the epoch for an instant, or a length of time. */
export type Micros = number;

export const SECOND: Micros = 1_000_000;
export const MINUTE: Micros = 60 * SECOND;
export const HOUR: Micros = 60 * MINUTE;
export const DAY: Micros = 24 * HOUR;
export const YEAR: Micros = 365 * DAY;

export const now = (): Micros => Date.now() * 1000;

/** Longest first. The first spelling is the one for addresses. */
const UNITS = [
  { length: YEAR, name: "year", spellings: ["y", "yr"] },
  { length: DAY, name: "day", spellings: ["d"] },
  { length: HOUR, name: "hour", spellings: ["h", "hr"] },
  { length: MINUTE, name: "minute", spellings: ["m", "min"] },
  { length: SECOND, name: "second", spellings: ["s", "sec"] },
  { length: 1000, name: "millisecond", spellings: ["ms"] },
  { length: 1, name: "microsecond", spellings: ["us"] },
];

/** These are read, and written back as days. */
const TYPED_UNITS = [
  ...UNITS,
  { length: 30 * DAY, name: "month", spellings: ["mo"] },
  { length: 7 * DAY, name: "week", spellings: ["w", "wk"] },
];

function lengthOf(word: string): Micros {
  const spelled = (spelling: string) => TYPED_UNITS.find((unit) => [unit.name, ...unit.spellings].includes(spelling));
  return (spelled(word) ?? spelled(word.replace(/s$/, "")))?.length ?? Number.NaN;
}

/** Reads "90m", "1h 30m" or "2.5 days". Null unless it is a positive length. */
export function parseDuration(text: string): Micros | null {
  let total = 0;
  const rest = text.toLowerCase().replace(/(\d{1,16}(?:\.\d{1,9})?) ?([a-z]+)/g, (_, count, word) => {
    total += Math.round(Number(count) * lengthOf(word));
    return "";
  });
  return rest.trim() === "" && total > 0 && Number.isSafeInteger(total) ? total : null;
}

const wholeUnit = (duration: Micros) => UNITS.find(({ length }) => duration % length === 0) ?? UNITS[UNITS.length - 1];

/** Exact and short: "90m". */
export function encodeDuration(duration: Micros): string {
  const { length, spellings } = wholeUnit(duration);
  return `${duration / length}${spellings[0]}`;
}

/** Exact, in words: "90 minutes". */
export function describeDuration(duration: Micros): string {
  const { length, name } = wholeUnit(duration);
  return formatCount(duration / length, name);
}

/** Rounded down to its largest unit: "3 hours ago". */
export function describeAge(age: Micros): string {
  const unit = UNITS.find(({ length }) => age >= length);
  return unit && age >= 10 * SECOND ? `${formatCount(Math.floor(age / unit.length), unit.name)} ago` : "just now";
}
