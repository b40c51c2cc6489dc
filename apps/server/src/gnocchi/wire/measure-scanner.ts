// Reads a body of measures from its bytes into typed arrays, several times as fast as JSON.parse makes objects of it.
// It knows only well-formed bodies. It gives up at anything else, and the plain parser then has the last word.

import { isUtf8 } from "node:buffer";
import { parseIsoTime } from "@orzo/core";
import { columnPool } from "@orzo/core/series";
import { Byte } from "./byte.ts";
import { secondsToMicros } from "./timespans.ts";
import { parseAbsolute, problemWithTime } from "./timestamps.ts";

/** Stands where a list of valid measures was. */
export class ScannedMeasures {
  constructor(
    readonly times: Float64Array,
    readonly values: Float64Array,
  ) {}
}

export type Scanned = ScannedMeasures | Map<string, Scanned> | string | null;

/** Resources, their metrics, and what a metric is created with. */
const MAX_DEPTH = 3;

/** Past this many, the plain parser bounds the memory. */
const MAX_MEMBERS = 500_000;

/** With no more digits than this, a number's are exact in a double, and so is its power of ten. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, exponent) => Number(`1e${exponent}`));

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;

/** Texts are compared four bytes at a time, read as little-endian numbers. */
enum Word {
  QuoteTim = 0x6d697422,
  Esta = 0x61747365,
  AmpQuote = 0x22706d61,
  QuoteVal = 0x6c617622,
  LueQuote = 0x2265756c,
  Null = 0x6c6c756e,
  /** The end of "+00:00". */
  NoOffset = 0x30303a30,
}

const GIVE_UP = new Error("This is for the plain parser");

const isDigit = (code: number): boolean => code >= Byte.Zero && code <= Byte.Nine;
const isExponent = (code: number): boolean => code === Byte.SmallE || code === Byte.CapitalE;

/** Over 99 unless there are two digits here. */
function pairAt(bytes: Buffer, at: number): number {
  const tens = (bytes[at] - Byte.Zero) & 255;
  const ones = (bytes[at + 1] - Byte.Zero) & 255;
  return ones > 9 ? 100 : tens * 10 + ones;
}

function pastSpace(bytes: Buffer, from: number): number {
  let at = from;
  for (let code = bytes[at]; code <= Byte.Space; code = bytes[++at]) {
    if (code !== Byte.Space && code !== Byte.LineFeed && code !== Byte.Return && code !== Byte.Tab) break;
  }
  return at;
}

/** Where the next thing starts, after a mark that must be the first from `from` on. */
function pastMark(bytes: Buffer, from: number, mark: Byte): number {
  const at = bytes[from] === mark ? from : pastSpace(bytes, from);
  if (bytes[at] !== mark) throw GIVE_UP;
  return pastSpace(bytes, at + 1);
}

/** Where a list is gathered until its length is known: a time and a value for each row. */
let gathered = new Float64Array(4096);

function growGathered(): void {
  const grown = new Float64Array(2 * gathered.length);
  grown.set(gathered);
  gathered = grown;
}

const newColumn = columnPool();

function copyGathered(first: number, rows: number): Float64Array {
  const cells = gathered;
  const column = newColumn(rows);
  for (let row = 0; row < rows; row++) column[row] = cells[first + 2 * row];
  return column;
}

function areGatheredTimes(times: Float64Array, rows: number): boolean {
  if (times.length !== rows) return false;
  const cells = gathered;
  for (let row = 0; row < rows; row++) if (!Object.is(times[row], cells[2 * row])) return false;
  return true;
}

/** Gathers the number at `start` into the cell, and returns where it ends. */
function gatherNumber(bytes: Buffer, start: number, cell: number): number {
  const first = bytes[start] === Byte.Minus ? start + 1 : start;
  let at = first;
  let digits = 0;
  let dot = -1;
  for (let code = bytes[at]; ; code = bytes[++at]) {
    if (isDigit(code)) digits = digits * 10 + (code - Byte.Zero);
    else if (code === Byte.Dot && dot < 0) dot = at;
    else break;
  }
  const whole = (dot < 0 ? at : dot) - first;
  const decimals = dot < 0 ? 0 : at - dot - 1;
  if (whole === 0 || (whole > 1 && bytes[first] === Byte.Zero) || dot === at - 1) throw GIVE_UP;
  if (whole + decimals > EXACT_DIGITS || isExponent(bytes[at])) return gatherLongNumber(bytes, start, at, cell);
  gathered[cell] = (first > start ? -digits : digits) / POWERS_OF_TEN[decimals];
  return at;
}

/** Its digits before any exponent end at `from`. */
function gatherLongNumber(bytes: Buffer, start: number, from: number, cell: number): number {
  let end = from;
  if (isExponent(bytes[end])) for (end += 2; isDigit(bytes[end]); ) end++;
  const text = bytes.toString("latin1", start, end);
  if (!JSON_NUMBER.test(text)) throw GIVE_UP;
  gathered[cell] = Number(text);
  return end;
}

/** Metrics' names recur, and a string that was seen before is cheaper to make and to look up. By a hash of their bytes. */
const recentTexts = new Array<string>(256).fill("");
const MAX_RECENT_LENGTH = 64;

function asciiText(bytes: Buffer, start: number, end: number, hash: number): string {
  const recent = recentTexts[hash & 255];
  let same = 0;
  if (recent.length === end - start)
    while (same < recent.length && recent.charCodeAt(same) === bytes[start + same]) same++;
  if (same > 0 && same === recent.length) return recent;
  const text = bytes.toString("latin1", start, end);
  if (text.length <= MAX_RECENT_LENGTH) recentTexts[hash & 255] = text;
  return text;
}

/** Its methods start at `#at`, which is past any white space, and leave it just after what they have read. */
class Scanner {
  #at = 0;
  #memberCount = 0;
  readonly #words: DataView;
  #lastTimes: Float64Array = new Float64Array(0);
  /** Measures come in runs of one day, so this keeps where the last date was spelled, and its midnight. */
  #dateAt = -1;
  #midnight = Number.NaN;

  constructor(private readonly bytes: Buffer) {
    this.#words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  document(): Scanned {
    const { bytes } = this;
    this.#at = pastSpace(bytes, 0);
    const value = this.#value(0);
    if (!/^[ \n\r\t]*$/.test(bytes.toString("latin1", this.#at))) throw GIVE_UP;
    return value;
  }

  #wordAt(at: number): number {
    return at + 4 <= this.bytes.length ? this.#words.getInt32(at, true) : 0;
  }

  #value(depth: number): Scanned {
    const first = this.bytes[this.#at];
    if (first === Byte.OpenList) return this.#measures();
    if (first === Byte.OpenObject && depth < MAX_DEPTH) return this.#members(depth);
    if (this.#wordAt(this.#at) !== Word.Null) return this.#text();
    this.#at += 4;
    return null;
  }

  #members(depth: number): Map<string, Scanned> {
    const { bytes } = this;
    const members = new Map<string, Scanned>();
    let at = pastSpace(bytes, this.#at + 1);
    while (bytes[at] !== Byte.CloseObject) {
      if (++this.#memberCount > MAX_MEMBERS) throw GIVE_UP;
      this.#at = members.size === 0 ? at : pastMark(bytes, at, Byte.Comma);
      const key = this.#text();
      this.#at = pastMark(bytes, this.#at, Byte.Colon);
      members.set(key, this.#value(depth + 1));
      at = pastSpace(bytes, this.#at);
    }
    this.#at = at + 1;
    return members;
  }

  #text(): string {
    const { bytes } = this;
    if (bytes[this.#at] !== Byte.Quote) throw GIVE_UP;
    const start = this.#at + 1;
    let isPlain = true;
    let hash = 0;
    let end = start;
    for (; end < bytes.length && bytes[end] !== Byte.Quote; end++) {
      const code = bytes[end];
      hash = (hash * 31 + code) & 0xffff;
      if (code === Byte.Backslash) end++;
      if (code === Byte.Backslash || code < Byte.Space || code > 127) isPlain = false;
    }
    if (end >= bytes.length) throw GIVE_UP;
    this.#at = end + 1;
    if (isPlain) return asciiText(bytes, start, end, hash);
    const quoted = bytes.subarray(start - 1, end + 1);
    if (!isUtf8(quoted)) throw GIVE_UP;
    return JSON.parse(quoted.toString());
  }

  #measures(): ScannedMeasures {
    const { bytes } = this;
    let rows = 0;
    let at = pastSpace(bytes, this.#at + 1);
    for (; bytes[at] !== Byte.CloseList; rows++) {
      if (2 * rows === gathered.length) growGathered();
      at = pastSpace(bytes, this.#gatherMeasure(rows === 0 ? at : pastMark(bytes, at, Byte.Comma), 2 * rows));
    }
    this.#at = at + 1;
    // A resource's metrics mostly have the same times, and one array for all saves comparing them again later.
    if (!areGatheredTimes(this.#lastTimes, rows)) this.#lastTimes = copyGathered(0, rows);
    return new ScannedMeasures(this.#lastTimes, copyGathered(1, rows));
  }

  /** Into `cell` and the next. Returns where it ends. */
  #gatherMeasure(start: number, cell: number): number {
    const { bytes } = this;
    const cells = gathered;
    cells[cell] = Number.NaN;
    cells[cell + 1] = Number.NaN;
    if (bytes[start] !== Byte.OpenObject) throw GIVE_UP;
    let at = start;
    do {
      at = pastSpace(bytes, at + 1);
      const word = this.#wordAt(at);
      if (word === Word.QuoteTim && this.#wordAt(at + 4) === Word.Esta && this.#wordAt(at + 7) === Word.AmpQuote) {
        at = this.#gatherTime(pastMark(bytes, at + '"timestamp"'.length, Byte.Colon), cell);
      } else if (word === Word.QuoteVal && this.#wordAt(at + 3) === Word.LueQuote) {
        at = gatherNumber(bytes, pastMark(bytes, at + '"value"'.length, Byte.Colon), cell + 1);
      } else throw GIVE_UP;
      at = pastSpace(bytes, at);
    } while (bytes[at] === Byte.Comma);
    if (bytes[at] !== Byte.CloseObject || problemWithTime(cells[cell]) || !Number.isFinite(cells[cell + 1]))
      throw GIVE_UP;
    return at + 1;
  }

  /** "2026-03-06T14:33:57.123456+00:00" and its kin in UTC are read in place. Returns where it ends. */
  #gatherTime(quote: number, cell: number): number {
    const { bytes } = this;
    const start = quote + 1;
    let at = start + "2026-03-06T14:33:57".length;
    const isUsual =
      at < bytes.length &&
      bytes[quote] === Byte.Quote &&
      bytes[start + 10] === Byte.CapitalT &&
      bytes[start + 13] === Byte.Colon &&
      bytes[start + 16] === Byte.Colon;
    if (!isUsual) return this.#gatherOtherTime(quote, cell);
    const hours = pairAt(bytes, start + 11);
    const minutes = pairAt(bytes, start + 14);
    const seconds = pairAt(bytes, start + 17);
    let micros = 0;
    if (bytes[at] === Byte.Dot && isDigit(bytes[at + 1])) {
      const end = ++at + 6;
      for (; at < end && isDigit(bytes[at]); at++) micros = micros * 10 + bytes[at] - Byte.Zero;
      for (let missing = end - at; missing > 0; missing--) micros *= 10;
    }
    if (bytes[at] === Byte.CapitalZ) at++;
    else if (bytes[at] === Byte.Plus && bytes[at + 1] === Byte.Zero && this.#wordAt(at + 2) === Word.NoOffset) at += 6;
    if (!this.#isLastDate(start)) this.#readDate(start);
    if (bytes[at] !== Byte.Quote || hours > 23 || minutes > 59 || seconds > 59 || Number.isNaN(this.#midnight)) {
      return this.#gatherOtherTime(quote, cell);
    }
    gathered[cell] = this.#midnight + ((hours * 60 + minutes) * 60 + seconds) * 1e6 + micros;
    return at + 1;
  }

  #gatherOtherTime(start: number, cell: number): number {
    if (this.bytes[start] === Byte.Quote) {
      this.#at = start;
      gathered[cell] = parseAbsolute(this.#text());
      return this.#at;
    }
    const end = gatherNumber(this.bytes, start, cell);
    gathered[cell] = secondsToMicros(gathered[cell]);
    return end;
  }

  #isLastDate(at: number): boolean {
    const words = this.#words;
    const last = this.#dateAt;
    return (
      last >= 0 &&
      words.getInt32(at + 6, true) === words.getInt32(last + 6, true) &&
      words.getInt32(at + 4, true) === words.getInt32(last + 4, true) &&
      words.getInt32(at, true) === words.getInt32(last, true)
    );
  }

  #readDate(at: number): void {
    const date = this.bytes.toString("latin1", at, at + 10);
    this.#dateAt = at;
    this.#midnight = /^\d{4}-\d\d-\d\d$/.test(date) ? parseIsoTime(`${date}T00:00:00`) : Number.NaN;
  }
}

/** Objects come as Maps. Undefined if the body has anything but those, texts, nulls and lists of valid measures. */
export function scanMeasures(body: Buffer): Scanned | undefined {
  try {
    return new Scanner(body).document();
  } catch (error) {
    if (error === GIVE_UP || error instanceof SyntaxError) return undefined;
    throw error;
  }
}
