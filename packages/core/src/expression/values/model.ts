import { spend } from "../limits.ts";

/**
 * Python's values. They are plain JSON values wherever that is exact: a `number` is an `int` if it is a safe integer
 * (but for -0), and a `float` otherwise. Only `parseJson` and expressions make the other kinds.
 */
export type Value = null | boolean | string | number | WholeFloat | LongInt | Value[] | Dict | PythonObject;

export interface Dict {
  [key: string]: Value;
}

/** A float such as `1.0`, which a bare number would turn into an int. Make one with `floatValue`. */
export class WholeFloat {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }

  valueOf(): number {
    return this.value;
  }

  toJSON(): number {
    return this.value;
  }

  toString(): string {
    return `${this.value}.0`;
  }
}

/** An integer past 2^53. Make one with `intValue`. `valueOf` and `toJSON` round it; `toJson` does not. */
export class LongInt {
  readonly value: bigint;

  constructor(value: bigint) {
    this.value = value;
  }

  valueOf(): number {
    return Number(this.value);
  }

  toJSON(): number {
    return Number(this.value);
  }

  toString(): string {
    return String(this.value);
  }
}

/** An array to all code but the evaluator's. */
export class Tuple extends Array<Value> {
  static override get [Symbol.species](): ArrayConstructor {
    return Array;
  }
}

export function tupleOf(items: readonly Value[]): Tuple {
  const tuple = new Tuple();
  for (const item of items) tuple.push(item);
  return tuple;
}

/** What only expressions make: sets, ranges, iterators, functions… Each has the optional methods that its type has. */
export abstract class PythonObject {
  abstract readonly typeName: string;
  iterate?(): Iterable<Value>;
  size?(): number;
  contains?(item: Value): boolean;
  item?(key: Value): Value;
  equals?(other: Value, depth: number): boolean;
  /** The values that it holds, where `iterate` would not give them all or would use them up. */
  held?(): Iterable<Value>;

  repr(_show: (item: Value) => string): string {
    return `<${this.typeName} object>`;
  }

  /** The nearest JSON value. */
  toJSON(): Value {
    return `<${this.typeName} object>`;
  }
}

const isBareInt = (value: number): boolean => Number.isSafeInteger(value) && (value !== 0 || 1 / value > 0);

export const floatValue = (value: number): number | WholeFloat => (isBareInt(value) ? new WholeFloat(value) : value);

export function intValue(value: bigint): number | LongInt {
  const rounded = Number(value);
  return Number.isSafeInteger(rounded) ? rounded : new LongInt(value);
}

/** An int or a float, not a bool. `Number(value)` gives its value. */
export const isNumber = (value: unknown): value is number | WholeFloat | LongInt =>
  typeof value === "number" || value instanceof WholeFloat || value instanceof LongInt;

export const isFloat = (value: unknown): boolean =>
  typeof value === "number" ? !isBareInt(value) : value instanceof WholeFloat;

export function isDict(value: unknown): value is Dict {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** The exact value of a bool, int or float, in a form that JavaScript compares exactly; otherwise undefined. */
export function numericOf(value: unknown): number | bigint | undefined {
  if (typeof value === "number") return value;
  if (typeof value === "boolean") return value ? 1 : 0;
  return value instanceof WholeFloat || value instanceof LongInt ? value.value : undefined;
}

/** The value of a bool or an int; otherwise undefined. */
export const integerOf = (value: unknown): number | bigint | undefined =>
  isFloat(value) ? undefined : numericOf(value);

/** Python's `type(value).__name__`. */
export function typeName(value: unknown): string {
  if (value === null || value === undefined) return "NoneType";
  if (typeof value === "string") return "str";
  if (typeof value === "boolean") return "bool";
  if (isNumber(value)) return isFloat(value) ? "float" : "int";
  if (Array.isArray(value)) return value instanceof Tuple ? "tuple" : "list";
  if (value instanceof PythonObject) return value.typeName;
  return isDict(value) ? "dict" : "object";
}

/** Python's `bool(value)`. */
export function isTruthy(value: unknown): boolean {
  if (typeof value === "number") return value !== 0;
  if (typeof value !== "object" || value === null) return Boolean(value);
  if (Array.isArray(value)) return value.length > 0;
  if (value instanceof WholeFloat) return value.value !== 0;
  if (value instanceof PythonObject) return value.size?.() !== 0;
  if (!isDict(value)) return true;
  const { length } = Object.keys(value);
  spend(length);
  return length > 0;
}
