// MessagePack for Python's values. The libraries read 1.0 as 1, after which a signature no longer matches.
import { OrzoError } from "../../base/index.ts";
import {
  type Dict,
  floatValue,
  intValue,
  isDict,
  isFloat,
  isNumber,
  keysOf,
  LongInt,
  pythonStr,
  setOwn,
  type Value,
} from "../../expression/index.ts";

const MAX_DEPTH = 100;

const [FIXMAP, FIXARRAY, FIXSTR, NIL, FALSE, TRUE, BIN8] = [0x80, 0x90, 0xa0, 0xc0, 0xc2, 0xc3, 0xc4];
const [FLOAT32, FLOAT64, UINT8, INT8, STR8, ARRAY16, MAP16, NEGATIVE] = [
  0xca, 0xcb, 0xcc, 0xd0, 0xd9, 0xdc, 0xde, 0xe0,
];

/** A type's byte, then `value` in `width` bytes. */
function tagged(type: number, value: number | bigint, width: number): Buffer {
  const bytes = Buffer.allocUnsafe(9);
  bytes.writeBigUInt64BE(BigInt.asUintN(64, BigInt(value)), 1);
  bytes[8 - width] = type;
  return bytes.subarray(8 - width);
}

/** One of over 64 bits has no form but its digits. */
function packInteger(value: bigint): Buffer {
  if (value >= -32n && value < 128n) return Buffer.of(Number(value));
  const fit = value < 0n ? BigInt.asIntN : BigInt.asUintN;
  const step = [8, 16, 32, 64].findIndex((bits) => fit(bits, value) === value);
  if (step < 0) return packMessage(`${value}`);
  return tagged((value < 0n ? INT8 : UINT8) + step, value, 2 ** step);
}

function packFloat(value: number): Buffer {
  const bytes = Buffer.alloc(9, FLOAT64);
  bytes.writeDoubleBE(value, 1);
  return bytes;
}

const longHeader = (type16: number, length: number): Buffer =>
  length < 2 ** 16 ? tagged(type16, length, 2) : tagged(type16 + 1, length, 4);

function packInto(parts: Buffer[], value: unknown): void {
  if (value === null || value === undefined) parts.push(Buffer.of(NIL));
  else if (typeof value === "boolean") parts.push(Buffer.of(value ? TRUE : FALSE));
  else if (isFloat(value)) parts.push(packFloat(Number(value)));
  else if (isNumber(value)) parts.push(packInteger(value instanceof LongInt ? value.value : BigInt(Number(value))));
  else if (Array.isArray(value)) {
    parts.push(value.length < 16 ? Buffer.of(FIXARRAY + value.length) : longHeader(ARRAY16, value.length));
    for (const item of value) packInto(parts, item);
  } else if (isDict(value)) {
    const keys = keysOf(value).filter((key) => value[key] !== undefined);
    parts.push(keys.length < 16 ? Buffer.of(FIXMAP + keys.length) : longHeader(MAP16, keys.length));
    for (const key of keys) {
      packInto(parts, key);
      packInto(parts, value[key]);
    }
  } else {
    const text = Buffer.from(pythonStr(value));
    const { length } = text;
    if (length < 32) parts.push(Buffer.of(FIXSTR + length), text);
    else parts.push(length < 256 ? Buffer.of(STR8, length) : longHeader(STR8 + 1, length), text);
  }
}

/** The same bytes as Python's `msgpack.dumps`. */
export function packMessage(value: unknown): Buffer {
  const parts: Buffer[] = [];
  packInto(parts, value);
  return Buffer.concat(parts);
}

const malformed = (problem: string) => new OrzoError("invalid", `not valid MessagePack: ${problem}`);

class Unpacker {
  at = 0;

  constructor(private readonly bytes: Buffer) {}

  value(depth: number): Value {
    if (depth > MAX_DEPTH) throw malformed(`nested more than ${MAX_DEPTH} deep`);
    const { bytes } = this;
    const type = this.#unsigned(1);
    const among = (first: number, count: number) => type >= first && type < first + count;
    if (type < FIXMAP) return type;
    if (type >= NEGATIVE) return type - 256;
    if (type < FIXARRAY) return this.#dict(type - FIXMAP, depth);
    if (type < FIXSTR) return this.#list(type - FIXARRAY, depth);
    if (type < NIL) return this.#text(type - FIXSTR);
    if (type === NIL) return null;
    if (among(FALSE, 2)) return type === TRUE;
    if (among(BIN8, 3)) return this.#text(this.#unsigned(2 ** (type - BIN8)));
    if (among(STR8, 3)) return this.#text(this.#unsigned(2 ** (type - STR8)));
    if (type === FLOAT32) return floatValue(bytes.readFloatBE(this.#skip(4)));
    if (type === FLOAT64) return floatValue(bytes.readDoubleBE(this.#skip(8)));
    if (among(UINT8, 3)) return this.#unsigned(2 ** (type - UINT8));
    if (among(INT8, 3)) return bytes.readIntBE(this.#skip(2 ** (type - INT8)), 2 ** (type - INT8));
    if (type === UINT8 + 3) return intValue(bytes.readBigUInt64BE(this.#skip(8)));
    if (type === INT8 + 3) return intValue(bytes.readBigInt64BE(this.#skip(8)));
    if (among(ARRAY16, 2)) return this.#list(this.#unsigned(2 << (type - ARRAY16)), depth);
    if (among(MAP16, 2)) return this.#dict(this.#unsigned(2 << (type - MAP16)), depth);
    throw malformed(`the type 0x${type.toString(16)} is not supported`);
  }

  /** Gives where the skipped bytes start. */
  #skip(length: number): number {
    this.at += length;
    if (this.at > this.bytes.length) throw malformed("it ends too soon");
    return this.at - length;
  }

  #unsigned(width: number): number {
    return this.bytes.readUIntBE(this.#skip(width), width);
  }

  #text(length: number): string {
    return this.bytes.toString("utf8", this.#skip(length), this.at);
  }

  #list(length: number, depth: number): Value[] {
    const list: Value[] = [];
    while (list.length < length) list.push(this.value(depth + 1));
    return list;
  }

  #dict(size: number, depth: number): Dict {
    const dict: Dict = {};
    for (let left = size; left > 0; left--) {
      const key = this.value(depth + 1);
      if (Array.isArray(key) || isDict(key)) throw malformed("a key is a list or a map");
      setOwn(dict, pythonStr(key), this.value(depth + 1));
    }
    return dict;
  }
}

/** Binary values are read as text, which is what Python 2 sends in them. Throws `invalid`. */
export function unpackMessage(bytes: Buffer): Value {
  const unpacker = new Unpacker(bytes);
  const value = unpacker.value(0);
  if (unpacker.at < bytes.length) throw malformed("more follows the message");
  return value;
}
