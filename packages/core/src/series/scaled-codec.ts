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

/** The decimal exponent at which every value is an integer and comes back exactly, or -1 if there is none. */
export function scaleOf(values: Float64Array): number {
  let exponent = 0;
  for (let i = 0; i < values.length; i++) {
    while (Math.round(values[i] * POWERS_OF_TEN[exponent]) / POWERS_OF_TEN[exponent] !== values[i]) {
      if (++exponent === POWERS_OF_TEN.length) return -1;
    }
  }
  const power = POWERS_OF_TEN[exponent];
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < values.length; i++) {
    const integer = Math.round(values[i] * power);
    if (integer / power !== values[i] || Object.is(integer, -0)) return -1;
    if (integer < min) min = integer;
    if (integer > max) max = integer;
  }
  return Number.isSafeInteger(min) && Number.isSafeInteger(max) && max - min <= MAX_SPREAD ? exponent : -1;
}

function commonDivisor(values: Float64Array, power: number): number {
  let divisor = 0;
  for (let i = 1; i < values.length && divisor !== 1; i++) {
    let other = Math.abs(Math.round(values[i] * power) - Math.round(values[i - 1] * power));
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

const group = new Float64Array(GROUP_SIZE);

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

function unpackGroup(input: ByteReader, count: number, width: number): void {
  const bytes = input.bytes(Math.ceil((count * width) / 8));
  let position = 0;
  let pending = 0;
  let pendingBits = 0;
  for (let i = 0; i < count; i++) {
    let value = 0;
    for (let bits = width, scale = 1; bits > 0; bits -= PIECE_BITS, scale *= PIECE) {
      const taken = Math.min(bits, PIECE_BITS);
      for (; pendingBits < taken; pendingBits += 8) pending |= bytes[position++] << pendingBits;
      value += (pending & ((1 << taken) - 1)) * scale;
      pending >>>= taken;
      pendingBits -= taken;
    }
    group[i] = value;
  }
}

/** `values` is not empty, and `exponent` is what `scaleOf` gave for it. */
export function encodeScaled(out: ByteWriter, values: Float64Array, exponent: number): void {
  const power = POWERS_OF_TEN[exponent];
  let previous = Math.round(values[0] * power);
  out.byte(exponent);
  out.signed(previous);
  if (values.length === 1) return;

  const divisor = commonDivisor(values, power);
  out.unsigned(divisor);
  if (divisor === 0) return;

  for (let from = 1; from < values.length; from += GROUP_SIZE) {
    const count = Math.min(GROUP_SIZE, values.length - from);
    let least = Infinity;
    let most = -Infinity;
    for (let i = 0; i < count; i++) {
      const integer = Math.round(values[from + i] * power);
      const step = (integer - previous) / divisor;
      previous = integer;
      group[i] = step;
      if (step < least) least = step;
      if (step > most) most = step;
    }
    const width = bitWidth(most - least);
    out.signed(least);
    out.byte(width);
    packGroup(out, count, least, width);
  }
}

export function decodeScaled(input: ByteReader, values: Float64Array): void {
  const power = POWERS_OF_TEN[input.byte()];
  if (power === undefined) throw new CorruptData("a column has an unknown scale");
  let integer = input.signed();
  const divisor = values.length === 1 ? 0 : input.unsigned();
  if (divisor === 0) {
    values.fill(integer / power);
    return;
  }

  values[0] = integer / power;
  for (let from = 1; from < values.length; from += GROUP_SIZE) {
    const count = Math.min(GROUP_SIZE, values.length - from);
    const least = input.signed();
    unpackGroup(input, count, input.byte());
    for (let i = 0; i < count; i++) {
      integer += (group[i] + least) * divisor;
      values[from + i] = integer / power;
    }
  }
}
