// Encodes a column of doubles so that every bit comes back. The bytes are described in docs/format.md.
import { ByteReader, ByteWriter, bytesOf, CorruptData, wordsOf } from "./bytes.ts";
import { decodeScaled, encodeScaled } from "./scaled-codec.ts";

const PLAIN = 0;
const SCALED = 1;
const XOR = 2;
const SPARSE = 3;

/** The high word of the usual NaN, which stands for an empty cell. */
const HOLE = 0x7ff80000;

const isHole = (words: Uint32Array, index: number): boolean => words[2 * index + 1] === HOLE && words[2 * index] === 0;

/** For each value, a byte that marks which of its bytes differ from the value before, then those differences. */
function encodeXor(out: ByteWriter, values: Float64Array): void {
  const bytes = bytesOf(values);
  const buffer = out.reserve(values.length * 9);
  let position = out.length;
  for (let at = 0; at < bytes.length; at += 8) {
    const maskAt = position++;
    let mask = 0;
    for (let i = 0; i < 8; i++) {
      const difference = at === 0 ? bytes[i] : bytes[at + i] ^ bytes[at + i - 8];
      if (difference === 0) continue;
      mask |= 1 << i;
      buffer[position++] = difference;
    }
    buffer[maskAt] = mask;
  }
  out.length = position;
}

function decodeXor(input: ByteReader, values: Float64Array): void {
  const bytes = bytesOf(values);
  for (let at = 0; at < bytes.length; at += 8) {
    const mask = input.byte();
    for (let i = 0; i < 8; i++)
      bytes[at + i] = (at === 0 ? 0 : bytes[at + i - 8]) ^ (mask & (1 << i) ? input.byte() : 0);
  }
}

function encodeBits(out: ByteWriter, values: Float64Array): void {
  const start = out.length;
  out.byte(XOR);
  encodeXor(out, values);
  if (out.length - start <= values.byteLength) return;
  out.length = start;
  out.byte(PLAIN);
  out.bytes(bytesOf(values));
}

function decodeDense(input: ByteReader, encoding: number, values: Float64Array): Float64Array {
  if (encoding === SCALED) decodeScaled(input, values);
  else if (encoding === XOR) decodeXor(input, values);
  else if (encoding === PLAIN) bytesOf(values).set(input.bytes(values.byteLength));
  else throw new CorruptData(`a column has the unknown encoding ${encoding}`);
  return values;
}

/** A bitmap of the cells that have a value, then those values. Writes nothing and returns false if none is empty. */
function encodeSparse(out: ByteWriter, values: Float64Array): boolean {
  const words = wordsOf(values);
  const bitmap = new Uint8Array(Math.ceil(values.length / 8));
  const present = new Uint32Array(words.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    if (isHole(words, i)) continue;
    bitmap[i >> 3] |= 1 << (i & 7);
    present[2 * count] = words[2 * i];
    present[2 * count++ + 1] = words[2 * i + 1];
  }
  if (count === values.length) return false;

  const dense = new Float64Array(present.buffer, 0, count);
  out.byte(SPARSE);
  out.bytes(bitmap);
  if (!encodeScaled(out, SCALED, dense)) encodeBits(out, dense);
  return true;
}

function decodeSparse(input: ByteReader, values: Float64Array): Float64Array {
  const bitmap = input.bytes(Math.ceil(values.length / 8));
  const has = (index: number) => (bitmap[index >> 3] >> (index & 7)) & 1;
  let count = 0;
  for (let i = 0; i < values.length; i++) count += has(i);

  const present = wordsOf(decodeDense(input, input.byte(), new Float64Array(count)));
  const words = wordsOf(values);
  for (let i = 0, next = 0; i < values.length; i++) {
    words[2 * i] = has(i) ? present[next++] : 0;
    words[2 * i + 1] = has(i) ? present[next++] : HOLE;
  }
  return values;
}

/** Appends the column. Its length is not stored: the caller keeps that. */
export function encodeColumn(out: ByteWriter, values: Float64Array): void {
  if (!encodeScaled(out, SCALED, values) && !encodeSparse(out, values)) encodeBits(out, values);
}

/** `values` has the column's length, and is returned. */
export function decodeColumnInto(input: ByteReader, values: Float64Array): Float64Array {
  const encoding = input.byte();
  return encoding === SPARSE ? decodeSparse(input, values) : decodeDense(input, encoding, values);
}

export const decodeColumn = (input: ByteReader, length: number): Float64Array =>
  decodeColumnInto(input, new Float64Array(length));

/** Columns of one length, end to end. */
export function packColumns(columns: readonly Float64Array[]): Uint8Array<ArrayBuffer> {
  const out = new ByteWriter();
  for (const column of columns) encodeColumn(out, column);
  return out.view().slice();
}

export function unpackColumns(bytes: Uint8Array, count: number, length: number): Float64Array[] {
  const input = new ByteReader(bytes);
  return Array.from({ length: count }, () => decodeColumn(input, length));
}
