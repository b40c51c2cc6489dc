/** Stored bytes that cannot be what was written. */
export class CorruptData extends Error {
  override readonly name = "CorruptData";
}

/** Appends to a buffer that grows. Fixed-size numbers are little-endian. */
export class ByteWriter {
  #buffer = new Uint8Array(1024);
  length = 0;

  /** Makes room for `count` more bytes, and returns the buffer for the caller to fill from `length` on. */
  reserve(count: number): Uint8Array {
    if (this.length + count > this.#buffer.length) {
      const grown = new Uint8Array(Math.max(this.#buffer.length * 2, this.length + count));
      grown.set(this.view());
      this.#buffer = grown;
    }
    return this.#buffer;
  }

  byte(value: number): void {
    this.reserve(1)[this.length++] = value;
  }

  bytes(bytes: Uint8Array): void {
    this.reserve(bytes.length).set(bytes, this.length);
    this.length += bytes.length;
  }

  /** All that another has written. */
  append(other: ByteWriter): void {
    const buffer = this.reserve(other.length);
    // A view costs as much as copying this many.
    if (other.length > 32) buffer.set(other.view(), this.length);
    else for (let at = 0; at < other.length; at++) buffer[this.length + at] = other.#buffer[at];
    this.length += other.length;
  }

  uint32(value: number): void {
    const buffer = this.reserve(4);
    for (let shift = 0; shift < 32; shift += 8) buffer[this.length++] = value >>> shift;
  }

  /** LEB128, for any safe integer from 0 up. */
  unsigned(value: number): void {
    const buffer = this.reserve(8);
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) buffer[this.length++] = 128 | (rest & 127);
    buffer[this.length++] = rest;
  }

  /** The sign and six bits, then the rest as `unsigned`. Zigzag would leave the safe integers. */
  signed(value: number): void {
    const magnitude = Math.abs(value);
    const rest = Math.floor(magnitude / 64);
    this.byte((rest > 0 ? 128 : 0) | (value < 0 ? 64 : 0) | (magnitude & 63));
    if (rest > 0) this.unsigned(rest);
  }

  text(value: string): void {
    const bytes = new TextEncoder().encode(value);
    this.unsigned(bytes.length);
    this.bytes(bytes);
  }

  /** What was written from `start` on. Valid until the next write. */
  view(start = 0): Uint8Array<ArrayBuffer> {
    return this.#buffer.subarray(start, this.length);
  }
}

/** Bytes past the end count as zeros. */
export const uint32At = (bytes: Uint8Array, at: number): number =>
  (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;

/** Reads what ByteWriter wrote, and throws CorruptData rather than run past `end`. */
export class ByteReader {
  constructor(
    readonly buffer: Uint8Array,
    private position = 0,
    private readonly end = buffer.length,
  ) {}

  /** Passes over `count` bytes, and returns where they start in the buffer. */
  skip(count: number): number {
    const start = this.position;
    if (!(start + count <= this.end)) throw new CorruptData("it ends too early");
    this.position += count;
    return start;
  }

  byte(): number {
    return this.buffer[this.skip(1)];
  }

  bytes(count: number): Uint8Array {
    return this.buffer.subarray(this.skip(count), this.position);
  }

  uint32(): number {
    return uint32At(this.buffer, this.skip(4));
  }

  unsigned(): number {
    let value = 0;
    for (let scale = 1; scale <= 2 ** 49; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new CorruptData("it holds an integer that is too long");
  }

  signed(): number {
    const first = this.byte();
    const magnitude = (first & 63) + (first & 128 ? this.unsigned() * 64 : 0);
    return first & 64 ? -magnitude : magnitude;
  }

  text(): string {
    return new TextDecoder().decode(this.bytes(this.unsigned()));
  }
}

export const bytesOf = (values: Float64Array): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

/** Two words for each value, low first. Unlike the doubles themselves, they keep a NaN's payload when copied. */
export const wordsOf = (values: Float64Array): Uint32Array =>
  new Uint32Array(values.buffer, values.byteOffset, values.length * 2);
