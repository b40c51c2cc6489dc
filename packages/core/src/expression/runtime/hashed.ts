import { raise } from "../errors.ts";
import { deeper, spend, spendOnText } from "../limits.ts";
import { setOwn } from "../values/dict.ts";
import { equalsAt } from "../values/equality.ts";
import { type Dict, isDict, numericOf, PythonObject, Tuple, typeName, type Value } from "../values/model.ts";
import { pythonRepr, pythonStr } from "../values/repr.ts";

/** Text that is the same for equal values, such as `1`, `1.0` and `True`. Raises for a value that can change. */
export function hashKey(value: Value, depth = 0): string {
  spend(4);
  if (typeof value === "string") {
    spendOnText(value.length);
    return `'${value.length}:${value}`;
  }
  const number = numericOf(value);
  if (number !== undefined) {
    const isLong = typeof number === "bigint" || (Number.isInteger(number) && !Number.isSafeInteger(number));
    const digits = isLong ? BigInt(number).toString(16) : String(number);
    spendOnText(digits.length);
    return isLong ? `x${digits}` : digits;
  }
  if (value instanceof Tuple) return `(${value.map((item) => hashKey(item, deeper(depth)))})`;
  if (Array.isArray(value) || isDict(value) || (value instanceof PythonObject && value.held)) {
    raise("TypeError", `unhashable type: '${typeName(value)}'`);
  }
  return pythonRepr(value);
}

/** Keeps the order of insertion, where Python's order is arbitrary. */
export class PythonSet extends PythonObject {
  readonly typeName = "set";
  members = new Map<string, Value>();

  constructor(items: Iterable<Value> = []) {
    super();
    spend(20);
    for (const item of items) this.add(item);
  }

  add(item: Value): void {
    const key = hashKey(item);
    if (!this.members.has(key)) this.members.set(key, item);
  }

  isSubsetOf(other: PythonSet): boolean {
    return this.iterate().every((item) => other.contains(item));
  }

  override iterate(): Value[] {
    spend(this.members.size);
    return [...this.members.values()];
  }

  override held(): Value[] {
    return this.iterate();
  }

  override size(): number {
    return this.members.size;
  }

  override contains(item: Value): boolean {
    return !(item instanceof PythonSet) && this.members.has(hashKey(item));
  }

  override equals(other: Value, depth: number): boolean {
    if (other instanceof PythonSet) return other.size() === this.size() && this.isSubsetOf(other);
    return other instanceof PythonObject && (other.equals?.(this, depth) ?? false);
  }

  override repr(show: (item: Value) => string): string {
    return this.size() === 0 ? "set()" : `{${this.iterate().map(show).join(", ")}}`;
  }

  override toJSON(): Value {
    return this.iterate();
  }
}

export type Entry = [key: Value, value: Value];

/** A dict with a key that is not a string. */
export class KeyedDict extends PythonObject {
  readonly typeName = "dict";
  readonly entries = new Map<string, Entry>();

  override iterate(): Value[] {
    spend(this.entries.size);
    return Array.from(this.entries.values(), ([key]) => key);
  }

  override held(): Value[] {
    return [...this.entries.values()];
  }

  override size(): number {
    return this.entries.size;
  }

  override equals(other: Value, depth: number): boolean {
    const isMapping = other instanceof KeyedDict || isDict(other);
    if (!isMapping) return false;
    const theirs = other instanceof KeyedDict ? [...other.entries.values()] : Object.entries(other);
    spend(theirs.length);
    return (
      theirs.length === this.size() &&
      theirs.every(([key, value]) => {
        const entry = this.entries.get(hashKey(key));
        return entry !== undefined && equalsAt(entry[1], value, depth);
      })
    );
  }

  override repr(show: (item: Value) => string): string {
    return `{${Array.from(this.entries.values(), ([key, value]) => `${show(key)}: ${show(value)}`).join(", ")}}`;
  }

  override toJSON(): Value {
    const dict: Dict = {};
    for (const [key, value] of this.entries.values()) setOwn(dict, pythonStr(key), value);
    return dict;
  }
}
