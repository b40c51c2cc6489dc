// Columns whose values are all whole multiples of one power of ten: times, counters and most gauges.
// They are stored as bit-packed differences between successive integers.
import { type ByteReader, type ByteWriter, CorruptData } from "./bytes.ts";

const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];

/** With integers no further apart than this, differences of differences are exact in a double. */
const MAX_SPREAD = 2 ** 51;

/** Differences that share a bit width. Small, so that one jump widens few of them. */
const GROUP_SIZE = 64;

/** Bits move this many at a time, so that they fit a 32-bit integer beside a partial byte. */
const PIECE_BITS = 24;
const PIECE = 2 ** PIECE_BITS;

/** A column as whole multiples of a power of ten. The next call of `scale` overwrites it. */
let integers = new Float64Array(1024);

/** The differences of the group in hand. */
const group = new Float64Array(GROUP_SIZE);

/** Fills `integers`. Returns the least decimal exponent at which every value comes back exactly, or -1. */
function scale(values: Float64Array): number {
  if (integers.length < values.length) integers = new Float64Array(values.length);
  const scaled = integers;
  for (let exponent = 0; exponent < POWERS_OF_TEN.length; exponent++) {
    const power = POWERS_OF_TEN[exponent];
    let min = Infinity;
    let max = -Infinity;
    let i = 0;
    for (; i < values.length; i++) {
      const integer = Math.floor(values[i] * power + 0.5);
      if (integer / power !== values[i]) break;
      if (integer === 0 && 1 / values[i] < 0) return -1;
      scaled[i] = integer;
      if (integer < min) min = integer;
      if (integer > max) max = integer;
    }
    if (i < values.length) continue;
    return Number.isSafeInteger(min) && Number.isSafeInteger(max) && max - min <= MAX_SPREAD ? exponent : -1;
  }
  return -1;
}

/** Of the differences between the first `count` integers; 0 if there are none. */
function commonDivisor(count: number): number {
  const scaled = integers;
  let divisor = 0;
  for (let i = 1; i < count && divisor !== 1; i++) {
    let other = Math.abs(scaled[i] - scaled[i - 1]);
    // Exact within MAX_SPREAD, and far cheaper than `%`.
    if (Number.isInteger(other / divisor)) continue;
    while (other !== 0) {
      const rest = divisor % other;
      divisor = other;
      other = rest;
    }
  }
  return divisor;
}

const bitWidth = (value: number): number =>
  value < 2 ** 32 ? 32 - Math.clz32(value) : 64 - Math.clz32(Math.floor(value / 2 ** 32));

function packGroup(out: ByteWriter, count: number, least: number, width: number): void {
  const buffer = out.reserve(Math.ceil((count * width) / 8));
  let position = out.length;
  let pending = 0;
  let pendingBits = 0;
  for (let i = 0; i < count; i++) {
    let rest = group[i] - least;
    for (let bits = width; bits > 0; bits -= PIECE_BITS) {
      const high = bits > PIECE_BITS ? Math.floor(rest / PIECE) : 0;
      pending |= (rest - high * PIECE) << pendingBits;
      pendingBits += Math.min(bits, PIECE_BITS);
      for (; pendingBits >= 8; pendingBits -= 8, pending >>>= 8) buffer[position++] = pending;
      rest = high;
    }
  }
  if (pendingBits > 0) buffer[position++] = pending;
  out.length = position;
}

/** Appends `encoding` and the column. Returns false, having written nothing, if the values have no such scale. */
export function encodeScaled(out: ByteWriter, encoding: number, values: Float64Array): boolean {
  const exponent = scale(values);
  if (exponent < 0) return false;
  const scaled = integers;
  out.byte(encoding);
  out.byte(exponent);
  out.signed(scaled[0]);
  if (values.length === 1) return true;

  const divisor = commonDivisor(values.length);
  out.unsigned(divisor);
  if (divisor === 0) return true;

  for (let from = 1; from < values.length; from += GROUP_SIZE) {
    const count = Math.min(GROUP_SIZE, values.length - from);
    let least = Infinity;
    let most = -Infinity;
    for (let i = 0; i < count; i++) {
      const step = (scaled[from + i] - scaled[from + i - 1]) / divisor;
      group[i] = step;
      if (step < least) least = step;
      if (step > most) most = step;
    }
    const width = bitWidth(most - least);
    out.signed(least);
    out.byte(width);
    packGroup(out, count, least, width);
  }
  return true;
}

/** What decoding carries from group to group. In an array they are always doubles, so the loops are compiled once. */
const carried = new Float64Array(4);

enum Carried {
  Integer,
  Least,
  Divisor,
  Power,
}

/** Fills the cells `from` up to `to`, from differences of up to PIECE_BITS bits each. Most are that narrow. */
function unpackNarrow(bytes: Uint8Array, start: number, width: number, values: Float64Array, from: number, to: number) {
  let integer = carried[Carried.Integer];
  const least = carried[Carried.Least];
  const divisor = carried[Carried.Divisor];
  const power = carried[Carried.Power];
  const mask = (1 << width) - 1;
  // Reading four bytes each time, needed or not, leaves the loop no branch to mispredict.
  for (let cell = from, bit = 0; cell < to; cell++, bit += width) {
    const at = start + (bit >> 3);
    const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    integer += (least + ((word >> (bit & 7)) & mask)) * divisor;
    values[cell] = integer / power;
  }
  carried[Carried.Integer] = integer;
}

function unpackWide(bytes: Uint8Array, start: number, width: number, values: Float64Array, from: number, to: number) {
  let integer = carried[Carried.Integer];
  for (let cell = from, at = start, pending = 0, pendingBits = 0; cell < to; cell++) {
    let step = carried[Carried.Least];
    for (let rest = width, weight = 1; rest > 0; rest -= PIECE_BITS, weight *= PIECE) {
      const bits = Math.min(rest, PIECE_BITS);
      for (; pendingBits < bits; pendingBits += 8) pending |= bytes[at++] << pendingBits;
      step += (pending & ((1 << bits) - 1)) * weight;
      pending >>= bits;
      pendingBits -= bits;
    }
    integer += step * carried[Carried.Divisor];
    values[cell] = integer / carried[Carried.Power];
  }
  carried[Carried.Integer] = integer;
}

export function decodeScaled(input: ByteReader, values: Float64Array): void {
  const power = POWERS_OF_TEN[input.byte()];
  if (power === undefined) throw new CorruptData("a column has an unknown scale");
  const first = input.signed();
  const divisor = values.length === 1 ? 0 : input.unsigned();
  values[0] = first / power;
  if (divisor === 0) {
    if (values.length > 1) values.fill(values[0]);
    return;
  }
  carried[Carried.Integer] = first;
  carried[Carried.Divisor] = divisor;
  carried[Carried.Power] = power;
  for (let from = 1; from < values.length; from += GROUP_SIZE) {
    const to = Math.min(from + GROUP_SIZE, values.length);
    carried[Carried.Least] = input.signed();
    const width = input.byte();
    const start = input.skip(((to - from) * width + 7) >> 3);
    if (width <= PIECE_BITS) unpackNarrow(input.buffer, start, width, values, from, to);
    else unpackWide(input.buffer, start, width, values, from, to);
  }
}
