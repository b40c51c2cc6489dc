import { raise } from "../errors.ts";
import { enterCall, leaveCall, spend } from "../limits.ts";
import { keysOf } from "../values/dict.ts";
import { isDict, numericOf, PythonObject, typeName, type Value } from "../values/model.ts";
import { codePoints } from "../values/text.ts";

/** A lazy, single-use iterator: a generator, or what `map`, `filter`, `zip` and the like return. */
export class PythonIterator extends PythonObject {
  readonly typeName: string;
  readonly #source: Iterator<Value>;
  #isRunning = false;

  constructor(type: string, source: Iterable<Value>) {
    super();
    spend(20);
    this.typeName = type;
    this.#source = source[Symbol.iterator]();
  }

  next(): IteratorResult<Value> {
    if (this.#isRunning) raise("ValueError", "generator already executing");
    spend(2);
    enterCall();
    this.#isRunning = true;
    try {
      return this.#source.next();
    } finally {
      this.#isRunning = false;
      leaveCall();
    }
  }

  /** Has no `return`, so that a loop that stops early leaves the rest to be read. */
  override iterate(): Iterable<Value> {
    return { [Symbol.iterator]: () => this };
  }
}

export class Range extends PythonObject {
  readonly typeName = "range";
  readonly start: number;
  readonly stop: number;
  readonly step: number;

  constructor(start: number, stop: number, step: number) {
    super();
    if (step === 0) raise("ValueError", "range() arg 3 must not be zero");
    if (![start, stop, step, stop - start].every(Number.isSafeInteger)) raise("LimitError", "a range is too large");
    [this.start, this.stop, this.step] = [start, stop, step];
  }

  at(index: number): number {
    return this.start + index * this.step;
  }

  override size(): number {
    return Math.max(0, Math.ceil((this.stop - this.start) / this.step));
  }

  override *iterate(): Iterable<Value> {
    for (let index = 0, size = this.size(); index < size; index++) {
      spend(2);
      yield this.at(index);
    }
  }

  override contains(item: Value): boolean {
    const number = Number(numericOf(item));
    const index = (number - this.start) / this.step;
    return Number.isInteger(number) && Number.isInteger(index) && index >= 0 && index < this.size();
  }

  override equals(other: Value): boolean {
    if (!(other instanceof Range) || other.size() !== this.size()) return false;
    return [0, 1].every((index) => index >= this.size() || this.at(index) === other.at(index));
  }

  override repr(): string {
    return `range(${this.start}, ${this.stop}${this.step === 1 ? "" : `, ${this.step}`})`;
  }
}

/** The items of any iterable value, paid for. */
export function iterate(value: Value): Iterable<Value> {
  if (typeof value === "string" || Array.isArray(value)) {
    spend(value.length);
    return value;
  }
  if (value instanceof PythonObject && value.iterate) return value.iterate();
  if (!isDict(value)) raise("TypeError", `'${typeName(value)}' object is not iterable`);
  const keys = keysOf(value);
  spend(4 * keys.length);
  return keys;
}

export function listOf(value: Value): Value[] {
  if (value instanceof Range) spend(value.size());
  return [...iterate(value)];
}

export function sizeOf(value: Value): number {
  if (typeof value === "string") return codePoints(value).length;
  if (Array.isArray(value)) return value.length;
  if (value instanceof PythonObject && value.size) return value.size();
  return isDict(value) ? listOf(value).length : raise("TypeError", `object of type '${typeName(value)}' has no len()`);
}
