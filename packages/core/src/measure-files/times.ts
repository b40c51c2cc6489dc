// Timestamps as people and programs spell them.
import { DAY, MAX_TIME, type Micros, parseIsoTime, SECOND } from "../base/index.ts";
import { Convention } from "./convention.ts";
import { type DateOrder, midnightIn, spelledTime } from "./dates.ts";
import { type Fault, quoted } from "./findings.ts";
import { LocalTimes } from "./local-times.ts";
import type { ImportOptions } from "./schemas.ts";

type Unit = NonNullable<ImportOptions["timeUnit"]>;

const MAX_LENGTH = 100;
const COUNT = /^(\d+)(?:[.,](\d+))?$/;
const ISO = /^\d{4}-\d\d(?:-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?)?$/;

/** As counts of anything, these would be in the 1970s or out of range. */
const DATE_IN_DIGITS = /^(?:19[7-9]\d|2[0-2]\d\d)[01]\d[0-3]\d(?:\d{4}|\d{6})?$/;

/** A date with its hour, or seconds that end in 2032 to 2034. */
const DATE_AND_HOUR = /^(?:19[7-9]\d|20[0-2]\d)(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:[01]\d|2[0-3])$/;

/** A count is taken in the unit that puts it between 1973 and 2255; Excel's days, between 1970 and 2173. */
const UNITS: Record<Unit, { name: string; digits: number[]; shift: number }> = {
  s: { name: "seconds since 1970", digits: [9, 10], shift: 6 },
  ms: { name: "milliseconds since 1970", digits: [12, 13], shift: 3 },
  us: { name: "microseconds since 1970", digits: [15, 16], shift: 0 },
  ns: { name: "nanoseconds since 1970", digits: [18, 19], shift: -3 },
  excel: { name: "Excel's days since 1900", digits: [5], shift: 0 },
};
const UNIT_NAMES = Object.keys(UNITS) as Unit[];
const EXCEL_DAY_OF_EPOCH = 25_569;

const unitOf = (whole: string) => UNIT_NAMES.find((unit) => UNITS[unit].digits.includes(whole.length));

/** Moves the decimal point in the text, where nothing is rounded. */
const shifted = (whole: string, fraction: string, shift: number): Micros =>
  Number((whole + fraction.padEnd(6, "0")).slice(0, Math.max(whole.length + shift, 0)));

/** A spreadsheet rounds the fraction, so it is taken to the second unless it has the digits for milliseconds. */
function excelWall(whole: string, fraction: string): Micros {
  const step = fraction.length > 8 ? 1000 : SECOND;
  return (Number(whole) - EXCEL_DAY_OF_EPOCH) * DAY + Math.round((Number(`0.${fraction}0`) * DAY) / step) * step;
}

export function looksLikeTime(text: string): boolean {
  if (text.length > MAX_LENGTH) return false;
  const count = COUNT.exec(text);
  return count ? DATE_IN_DIGITS.test(text) || unitOf(count[1]) !== undefined : spelledTime(text) !== undefined;
}

function whyNot(text: string): string {
  if (/^\d[.,]\d+e\+?\d+$/i.test(text)) return ": a spreadsheet has rounded it; show that column with every digit";
  return looksLikeTime(text) ? " that exists" : "; write one as 2026-01-31 14:30";
}

const ORDERS = { dmy: "the day first", mdy: "the month first", ymd: "the year first" };
const describeDate = (time: Micros) => new Date(time / 1000).toUTCString().slice(5, 16).replace(/^0/, "");

export class TimeReader {
  readonly order: Convention<DateOrder>;
  readonly #spellings = new Set<string>();
  readonly #local: LocalTimes;
  readonly #unit: Unit | undefined;
  #hasLocalTimes = false;

  constructor({ dateOrder, timeUnit, timeZone = "UTC", repeatedHour }: ImportOptions) {
    this.order = new Convention({ option: "dateOrder", ways: ORDERS, describe: describeDate }, dateOrder);
    this.#local = new LocalTimes(timeZone, repeatedHour);
    this.#unit = timeUnit;
  }

  /** Those that it has met. */
  get spellings(): string[] {
    const { way, mattered } = this.order;
    return [...this.#spellings, ...(mattered && way ? [ORDERS[way].slice("the ".length)] : [])];
  }

  /** Null if every time so far has said its own. */
  get zone(): string | null {
    return this.#hasLocalTimes ? this.#local.zone : null;
  }

  /** `previous` is the time of the same series' row before. */
  read(cell: string, line: number, previous: Micros): Micros | Fault {
    const text = cell.trim();
    if (text === "") return { message: "The row has no time" };
    const time = text.length > MAX_LENGTH ? undefined : this.#read(text, line, previous);
    if (typeof time === "object") return time;
    if (time === undefined || Number.isNaN(time)) return { message: `${quoted(text)} is not a time${whyNot(text)}` };
    return time >= 0 && time <= MAX_TIME ? time : { message: `${quoted(text)} is not between the years 1970 and 2255` };
  }

  #read(text: string, line: number, previous: Micros): Micros | Fault | undefined {
    const iso = ISO.exec(text);
    const time = iso ? parseIsoTime(text) : Number.NaN;
    if (!Number.isNaN(time)) {
      this.#spellings.add("ISO 8601");
      return iso?.[1] ? time : this.#instantOf(time, text, previous);
    }
    const count = COUNT.exec(text);
    if (count && (this.#unit || !DATE_IN_DIGITS.test(text))) return this.#readCount(count, previous);

    const spelled = spelledTime(text);
    if (!spelled) return undefined;
    const { date, sinceMidnight, offset, spelling } = spelled;
    if (typeof offset === "string") {
      return {
        message: `${quoted(offset)} is no offset from UTC; write one, such as +01:00, or remove it and give the zone`,
      };
    }
    if (spelling) this.#spellings.add(spelling);
    const midnight = Array.isArray(date) ? this.order.read(text, line, (order) => midnightIn(order, date)) : date;
    if (typeof midnight !== "number") return midnight;
    const wall = midnight + sinceMidnight;
    return offset === undefined ? this.#instantOf(wall, text, previous) : wall - offset;
  }

  #readCount([text, whole, fraction = ""]: string[], previous: Micros): Micros | Fault {
    if (!this.#unit && DATE_AND_HOUR.test(text)) {
      return {
        message: `${quoted(text)} could be seconds since 1970, or a date and an hour, which needs its minutes`,
        option: "timeUnit",
        choices: [{ value: "s", label: UNITS.s.name }],
      };
    }
    const unit = this.#unit ?? unitOf(whole);
    if (!unit) {
      const choices = UNIT_NAMES.map((value) => ({ value, label: UNITS[value].name }));
      return {
        message: `${quoted(text)} is a number, and its size does not tell what it counts`,
        option: "timeUnit",
        choices,
      };
    }
    this.#spellings.add(UNITS[unit].name);
    if (unit === "excel") return this.#instantOf(excelWall(whole, fraction), text, previous);
    return shifted(whole, fraction, UNITS[unit].shift);
  }

  #instantOf(wall: Micros, text: string, previous: Micros): Micros | Fault {
    this.#hasLocalTimes = true;
    return wall >= -DAY && wall <= MAX_TIME ? this.#local.instantOf(wall, text, previous) : wall;
  }
}
