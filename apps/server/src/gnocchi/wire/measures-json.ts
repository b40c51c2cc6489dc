// Lists of `[time, granularity, value]`, written straight into a buffer: making strings first takes five times as long.
import { DAY, floorTo, type Micros, SECOND, sumOf } from "@orzo/core";
import type { Measures } from "@orzo/core/query";
import { floatJson } from "./json.ts";
import { formatTimestamp } from "./timestamps.ts";

const LONGEST_ROW = ', ["2026-03-06T14:33:57.123456+00:00", , ]'.length + 2 * "-0.0000012345678901234567".length;

/** Values with at most this many decimals, and of fewer than ten digits, are spelled here. */
const MAX_DECIMALS = 6;
const MAX_DIGITS_VALUE = 2 ** 31;

const [ZERO, DOT, MINUS, CLOSE_LIST] = Buffer.from("0.-]");

const [HOURS_AT, MINUTES_AT, SECONDS_AT] = ["14", "33", "57"].map((pair) =>
  ', ["2026-03-06T14:33:57'.lastIndexOf(pair),
);

function writePair(bytes: Buffer, at: number, value: number): void {
  const tens = (value / 10) | 0;
  bytes[at] = ZERO + tens;
  bytes[at + 1] = ZERO + value - tens * 10;
}

/** Writes `integer` ÷ 10^`decimals`, and returns where it ends. */
function writeDecimal(bytes: Buffer, start: number, integer: number, decimals: number): number {
  let digits = 1;
  for (let bound = 10; integer >= bound || digits <= decimals; bound *= 10) digits++;
  const end = start + digits + 1;
  const dot = end - decimals - 1;
  bytes[dot] = DOT;
  for (let at = end - 1, rest = integer | 0; at >= start; at--) {
    if (at === dot) continue;
    const higher = (rest / 10) | 0;
    bytes[at] = ZERO + rest - higher * 10;
    rest = higher;
  }
  if (decimals > 0) return end;
  bytes[end] = ZERO;
  return end + 1;
}

/** As `floatJson` spells it. Returns where it ends. */
function writeFloat(bytes: Buffer, at: number, value: number): number {
  const size = Math.abs(value);
  for (
    let decimals = 0, power = 1;
    decimals <= MAX_DECIMALS && size * power + 1 < MAX_DIGITS_VALUE;
    decimals++, power *= 10
  ) {
    const integer = Math.floor(size * power + 0.5);
    if (integer / power !== size) continue;
    const isNegative = value < 0 || Object.is(value, -0);
    bytes[at] = MINUS;
    return writeDecimal(bytes, isNegative ? at + 1 : at, integer, decimals);
  }
  return at + bytes.write(floatJson(value), at, "latin1");
}

/** Each row starts with a comma. Returns where the last ends. */
function writeRows(bytes: Buffer, start: number, { granularity, times, values }: Measures): number {
  const spelled = typeof granularity === "number" ? floatJson(granularity / SECOND) : `"${granularity}"`;
  const headOf = (time: Micros) => `, ["${formatTimestamp(time)}", ${spelled}, `;
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  // The rows of one day differ only in six digits and their values, so each starts as a copy of the day's first.
  let midnight = -Infinity;
  let modelAt = 0;
  let modelSize = 0;
  let at = start;
  for (let row = 0; row < times.length; row++) {
    const time = times[row];
    const seconds = (time - midnight) / SECOND;
    if (seconds >= 0 && seconds < DAY / SECOND && Number.isInteger(seconds)) {
      for (let step = 0; step < modelSize; step += 4)
        words.setInt32(at + step, words.getInt32(modelAt + step, true), true);
      const minutes = (seconds / 60) | 0;
      const hours = (minutes / 60) | 0;
      writePair(bytes, at + HOURS_AT, hours);
      writePair(bytes, at + MINUTES_AT, minutes - hours * 60);
      writePair(bytes, at + SECONDS_AT, seconds - minutes * 60);
      at += modelSize;
    } else {
      modelAt = at;
      modelSize = bytes.write(headOf(time), at, "latin1");
      midnight = Number.isInteger(time / SECOND) ? floorTo(time, DAY) : -Infinity;
      at += modelSize;
    }
    at = writeFloat(bytes, at, values[row]);
    bytes[at++] = CLOSE_LIST;
  }
  return at;
}

/** One list for all. A granularity is in seconds, or a calendar period's letter. `allocate` may give more than is asked. */
export function measuresBytes(
  measures: readonly Measures[],
  allocate: (size: number) => Buffer = Buffer.allocUnsafe,
): Buffer {
  const bytes = allocate(sumOf(measures, ({ times }) => times.length) * LONGEST_ROW + ", ]".length);
  let end = 0;
  for (const one of measures) end = writeRows(bytes, end, one);
  // The list opens where the first row's comma and space were.
  end = Math.max(end, 2);
  bytes.write("[", 1);
  bytes[end] = CLOSE_LIST;
  return bytes.subarray(1, end + 1);
}

export const measuresJson = (measures: readonly Measures[]): string => measuresBytes(measures).toString("latin1");
