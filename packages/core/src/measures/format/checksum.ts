import { crc32 } from "node:zlib";
import { ByteReader, type ByteWriter, CorruptData, uint32At } from "../../series/bytes.ts";

export const CHECKSUM_SIZE = 4;

/** Up to this many bytes, a call of zlib's costs more than the sum itself. */
const SHORT = 256;

/** For each of four bytes in a row, what each of its values adds to the sum. */
const REMAINDERS = Int32Array.from({ length: 4 * 256 }, (_, entry) => {
  let remainder = entry & 255;
  for (let bits = 8 * ((entry >> 8) + 1); bits > 0; bits--)
    remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
  return remainder;
});

/** CRC-32. */
export function checksumOf(bytes: Uint8Array, start: number, end: number): number {
  if (end - start > SHORT) return crc32(bytes.subarray(start, end));
  let sum = -1;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    sum =
      REMAINDERS[768 + ((sum ^ bytes[at]) & 255)] ^
      REMAINDERS[512 + (((sum >> 8) ^ bytes[at + 1]) & 255)] ^
      REMAINDERS[256 + (((sum >> 16) ^ bytes[at + 2]) & 255)] ^
      REMAINDERS[((sum >> 24) ^ bytes[at + 3]) & 255];
  }
  for (; at < end; at++) sum = (sum >>> 8) ^ REMAINDERS[(sum ^ bytes[at]) & 255];
  return ~sum >>> 0;
}

/** Appends the checksum of everything from `start` on. */
export const appendChecksum = (out: ByteWriter, start: number): void =>
  out.uint32(checksumOf(out.reserve(0), start, out.length));

/** A reader of a range of bytes that ends in its own checksum. */
export function checked(bytes: Uint8Array, start: number, end: number, what: string): ByteReader {
  const sumAt = end - CHECKSUM_SIZE;
  if (!(start >= 0 && start <= sumAt && end <= bytes.length)) throw new CorruptData("it ends too early");
  if (checksumOf(bytes, start, sumAt) !== uint32At(bytes, sumAt)) throw new CorruptData(`${what} fails its checksum`);
  return new ByteReader(bytes, start, sumAt);
}
