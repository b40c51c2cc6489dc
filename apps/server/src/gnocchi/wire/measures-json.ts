// Lists of `[time, granularity, value]`, written straight into a buffer: making strings first takes five times as long.
import { DAY, floorTo, type Micros, SECOND, sumOf } from "@orzo/core";
import type { Measures } from "@orzo/core/query";
import { Byte } from "./byte.ts";
import { floatJson } from "./json.ts";
import { formatTimestamp } from "./timestamps.ts";

const LONGEST_ROW = ', ["2026-03-06T14:33:57.123456+00:00", , ]'.length + 2 * "-0.0000012345678901234567".length;

/** In `, ["2026-03-06T14:33:57`. */
enum Place {
  Hours = 15,
  Minutes = 18,
  Seconds = 21,
}

/** Values with no more decimals than this, whose digits make a 32-bit integer, are spelled here. */
const MAX_DECIMALS = 6;
const POWERS_OF_TEN = Int32Array.from({ length: 10 }, (_, exponent) => Number(`1e${exponent}`));

/** Those of the last value that needed more. A series' values mostly have as many as each other. */
let usualDecimals = 0;

/** "00" to "99", as little-endian numbers. */
const PAIRS = Uint16Array.from(
  { length: 100 },
  (_, value) => (Byte.Zero + value / 10) | ((Byte.Zero + (value % 10)) << 8),
);

/** Writes `integer` ÷ 10^`decimals` without needless zeros, and returns where it ends. */
function writeDecimal(bytes: Buffer, start: number, integer: number, decimals: number): number {
  let digits = decimals + 1;
  while (digits < POWERS_OF_TEN.length && integer >= POWERS_OF_TEN[digits]) digits++;
  const dot = start + digits - decimals;
  bytes[dot] = Byte.Dot;
  bytes[dot + 1] = Byte.Zero;
  for (let at = start + digits, rest = integer; at >= start; at--) {
    if (at === dot) continue;
    const higher = (rest / 10) | 0;
    bytes[at] = Byte.Zero + rest - higher * 10;
    rest = higher;
  }
  let last = dot + (decimals || 1);
  while (last > dot + 1 && bytes[last] === Byte.Zero) last--;
  return last + 1;
}

/** `size` times 10^`decimals`, or -1 unless that is exactly a small integer. */
function scaled(size: number, decimals: number): number {
  const power = POWERS_OF_TEN[decimals];
  const integer = (size * power + 0.5) | 0;
  return integer / power === size ? integer : -1;
}

/** As `floatJson` spells it. Returns where it ends. */
function writeFloat(bytes: Buffer, at: number, value: number): number {
  const size = Math.abs(value);
  let integer = scaled(size, usualDecimals);
  for (let decimals = 0; integer < 0 && decimals <= MAX_DECIMALS; decimals++) {
    integer = scaled(size, decimals);
    if (integer >= 0) usualDecimals = decimals;
  }
  if (integer < 0) return at + bytes.write(floatJson(value), at, "latin1");
  bytes[at] = Byte.Minus;
  return writeDecimal(bytes, value < 0 || Object.is(value, -0) ? at + 1 : at, integer, usualDecimals);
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
    const elapsed = (time - midnight) / 1e6;
    const seconds = elapsed | 0;
    if (seconds === elapsed && seconds >= 0 && seconds < 86_400) {
      // Eight bytes at a time. ASCII never spells a NaN, which might not be copied exactly.
      for (let step = 0; step < modelSize; step += 8)
        words.setFloat64(at + step, words.getFloat64(modelAt + step, true), true);
      const minutes = (seconds / 60) | 0;
      const hours = (minutes / 60) | 0;
      words.setUint16(at + Place.Hours, PAIRS[hours], true);
      words.setUint16(at + Place.Minutes, PAIRS[minutes - hours * 60], true);
      words.setUint16(at + Place.Seconds, PAIRS[seconds - minutes * 60], true);
      at += modelSize;
    } else {
      modelAt = at;
      modelSize = bytes.write(headOf(time), at, "latin1");
      midnight = Number.isInteger(time / SECOND) ? floorTo(time, DAY) : -Infinity;
      at += modelSize;
    }
    at = writeFloat(bytes, at, values[row]);
    bytes[at++] = Byte.CloseList;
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
  bytes[end] = Byte.CloseList;
  return bytes.subarray(1, end + 1);
}

export const measuresJson = (measures: readonly Measures[]): string => measuresBytes(measures).toString("latin1");
