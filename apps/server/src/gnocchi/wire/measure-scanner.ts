// Reads a body of measures from its bytes into typed arrays, several times as fast as JSON.parse makes objects of it.
// It knows only well-formed bodies. It gives up at anything else, and the plain parser then has the last word.

import { isUtf8 } from "node:buffer";
import { type Micros, parseIsoTime, SECOND } from "@orzo/core";
import { columnPool } from "@orzo/core/series";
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

/** With no more digits than this, a number's are exact in a double, and so is its power of ten. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, exponent) => Number(`1e${exponent}`));

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;

const codeOf = (character: string): number => character.charCodeAt(0);
const [QUOTE, BACKSLASH, COMMA, COLON, DOT, PLUS, MINUS, SPACE, ZERO] = Array.from('"\\,:.+- 0', codeOf);
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT, LETTER_T, LETTER_Z] = Array.from("[]{}TZ", codeOf);

/** Texts are compared four bytes at a time. */
const wordOf = (text: string): number => Buffer.from(text).readInt32LE();
const [TIM, ESTA, AMP, VAL, LUE, NULL, UTC] = ['"tim', "esta", 'amp"', '"val', 'lue"', "null", "0:00"].map(wordOf);

const GIVE_UP = new Error("This is for the plain parser");

const isDigit = (code: number): boolean => code >= ZERO && code <= ZERO + 9;

/** NaN unless there are two digits here that make at most `most`. */
function pairAt(bytes: Buffer, at: number, most: number): number {
  const pair = (bytes[at] - ZERO) * 10 + bytes[at + 1] - ZERO;
  return isDigit(bytes[at]) && isDigit(bytes[at + 1]) && pair <= most ? pair : Number.NaN;
}

/** Where a list is gathered until its length is known: a time and a value for each row. */
let gathered = new Float64Array(4096);
const [TIME, VALUE] = [0, 1];

function growGathered(): void {
  const grown = new Float64Array(2 * gathered.length);
  grown.set(gathered);
  gathered = grown;
}

const newColumn = columnPool();

function copyGathered(field: number, rows: number): Float64Array {
  const column = newColumn(rows);
  for (let row = 0; row < rows; row++) column[row] = gathered[2 * row + field];
  return column;
}

function isGathered(column: Float64Array, field: number, rows: number): boolean {
  if (column.length !== rows) return false;
  for (let row = 0; row < rows; row++) if (!Object.is(column[row], gathered[2 * row + field])) return false;
  return true;
}

class Scanner {
  #at = 0;
  readonly #words: DataView;
  /** The list in hand is this many rows of `gathered`. */
  #rows = 0;
  #lastTimes: Float64Array = new Float64Array(0);
  /** Measures come in runs of one day, so this keeps where the last date was spelled, and its midnight. */
  #dateAt = -1;
  #midnight: Micros = Number.NaN;

  constructor(private readonly bytes: Buffer) {
    this.#words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  document(): Scanned {
    const value = this.#value(0);
    if (this.#peek() !== -1) throw GIVE_UP;
    return value;
  }

  /** Passes over white space, and gives the next byte, or -1 at the end. */
  #peek(): number {
    const { bytes } = this;
    for (; this.#at < bytes.length; this.#at++) {
      const code = bytes[this.#at];
      if (code > SPACE || (code !== SPACE && code !== 10 && code !== 13 && code !== 9)) return code;
    }
    return -1;
  }

  #takes(code: number): boolean {
    if (this.#peek() !== code) return false;
    this.#at++;
    return true;
  }

  #expect(code: number): void {
    if (!this.#takes(code)) throw GIVE_UP;
  }

  #wordAt(at: number): number {
    return at + 4 <= this.bytes.length ? this.#words.getInt32(at, true) : 0;
  }

  #value(depth: number): Scanned {
    if (this.#takes(OPEN_LIST)) return this.#measures();
    if (depth < MAX_DEPTH && this.#takes(OPEN_OBJECT)) return this.#members(depth);
    if (this.#wordAt(this.#at) !== NULL) return this.#text();
    this.#at += 4;
    return null;
  }

  #members(depth: number): Map<string, Scanned> {
    const members = new Map<string, Scanned>();
    if (this.#takes(CLOSE_OBJECT)) return members;
    do {
      const key = this.#text();
      this.#expect(COLON);
      members.set(key, this.#value(depth + 1));
    } while (this.#takes(COMMA));
    this.#expect(CLOSE_OBJECT);
    return members;
  }

  #text(): string {
    this.#expect(QUOTE);
    const { bytes } = this;
    const start = this.#at;
    let isPlain = true;
    let end = start;
    for (; end < bytes.length && bytes[end] !== QUOTE; end++) {
      const code = bytes[end];
      if (code === BACKSLASH) end++;
      if (code === BACKSLASH || code < SPACE || code > 127) isPlain = false;
    }
    if (end >= bytes.length) throw GIVE_UP;
    this.#at = end + 1;
    if (isPlain) return bytes.toString("latin1", start, end);
    const quoted = bytes.subarray(start - 1, end + 1);
    if (!isUtf8(quoted)) throw GIVE_UP;
    return JSON.parse(quoted.toString());
  }

  #measures(): ScannedMeasures {
    this.#rows = 0;
    if (!this.#takes(CLOSE_LIST)) {
      do this.#measure();
      while (this.#takes(COMMA));
      this.#expect(CLOSE_LIST);
    }
    // A resource's metrics mostly have the same times, and one array for all saves comparing them again later.
    if (!isGathered(this.#lastTimes, TIME, this.#rows)) this.#lastTimes = copyGathered(TIME, this.#rows);
    return new ScannedMeasures(this.#lastTimes, copyGathered(VALUE, this.#rows));
  }

  #measure(): void {
    let time = Number.NaN;
    let value = Number.NaN;
    this.#expect(OPEN_OBJECT);
    do {
      this.#peek();
      const at = this.#at;
      const word = this.#wordAt(at);
      if (word === TIM && this.#wordAt(at + 4) === ESTA && this.#wordAt(at + 7) === AMP) {
        this.#at += '"timestamp"'.length;
        this.#expect(COLON);
        time = this.#peek() === QUOTE ? this.#spelledTime() : secondsToMicros(this.#number());
      } else if (word === VAL && this.#wordAt(at + 3) === LUE) {
        this.#at += '"value"'.length;
        this.#expect(COLON);
        this.#peek();
        value = this.#number();
      } else throw GIVE_UP;
    } while (this.#takes(COMMA));
    this.#expect(CLOSE_OBJECT);
    if (problemWithTime(time) || !Number.isFinite(value)) throw GIVE_UP;
    const cell = 2 * this.#rows++;
    if (cell === gathered.length) growGathered();
    gathered[cell + TIME] = time;
    gathered[cell + VALUE] = value;
  }

  #number(): number {
    const { bytes } = this;
    const start = this.#at;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    let digits = 0;
    let dot = -1;
    for (; at < bytes.length; at++) {
      const code = bytes[at];
      if (isDigit(code)) digits = digits * 10 + (code - ZERO);
      else if (code === DOT && dot < 0) dot = at;
      else break;
    }
    const whole = (dot < 0 ? at : dot) - first;
    const decimals = dot < 0 ? 0 : at - dot - 1;
    if (whole === 0 || (whole > 1 && bytes[first] === ZERO) || dot === at - 1) throw GIVE_UP;
    if (whole + decimals > EXACT_DIGITS || (bytes[at] | 32) === codeOf("e")) return this.#longNumber(at);
    this.#at = at;
    return (first > start ? -digits : digits) / POWERS_OF_TEN[decimals];
  }

  /** Its digits before any exponent end at `from`. */
  #longNumber(from: number): number {
    const { bytes } = this;
    let end = from;
    if ((bytes[end] | 32) === codeOf("e")) for (end += 2; isDigit(bytes[end]); ) end++;
    const text = bytes.toString("latin1", this.#at, end);
    if (!JSON_NUMBER.test(text)) throw GIVE_UP;
    this.#at = end;
    return Number(text);
  }

  /** "2026-03-06T14:33:57.123456+00:00" and its kin in UTC are read in place. */
  #spelledTime(): Micros {
    const { bytes } = this;
    const start = this.#at + 1;
    let at = start + "2026-03-06T14:33:57".length;
    if (
      at >= bytes.length ||
      bytes[start + 10] !== LETTER_T ||
      bytes[start + 13] !== COLON ||
      bytes[start + 16] !== COLON
    ) {
      return parseAbsolute(this.#text());
    }
    const minutes = pairAt(bytes, start + 11, 23) * 60 + pairAt(bytes, start + 14, 59);
    let time = (minutes * 60 + pairAt(bytes, start + 17, 59)) * SECOND;
    if (bytes[at] === DOT && isDigit(bytes[at + 1])) {
      let fraction = 0;
      const first = ++at;
      while (at < first + 6 && isDigit(bytes[at])) fraction = fraction * 10 + bytes[at++] - ZERO;
      time += fraction * POWERS_OF_TEN[first + 6 - at];
    }
    if (bytes[at] === LETTER_Z) at++;
    else if (bytes[at] === PLUS && bytes[at + 1] === ZERO && this.#wordAt(at + 2) === UTC) at += "+00:00".length;
    time += this.#midnightAt(start);
    if (bytes[at] !== QUOTE || Number.isNaN(time)) return parseAbsolute(this.#text());
    this.#at = at + 1;
    return time;
  }

  #midnightAt(at: number): Micros {
    const words = this.#words;
    const last = this.#dateAt;
    const isSame =
      last >= 0 &&
      words.getInt32(at + 6) === words.getInt32(last + 6) &&
      words.getInt32(at + 4) === words.getInt32(last + 4) &&
      words.getInt32(at) === words.getInt32(last);
    if (isSame) return this.#midnight;
    const date = this.bytes.toString("latin1", at, at + 10);
    this.#dateAt = at;
    this.#midnight = /^\d{4}-\d\d-\d\d$/.test(date) ? parseIsoTime(`${date}T00:00:00`) : Number.NaN;
    return this.#midnight;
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
