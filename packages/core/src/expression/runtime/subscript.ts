import { raise } from "../errors.ts";
import { spend } from "../limits.ts";
import { integerOf, PythonObject, Tuple, tupleOf, typeName, type Value } from "../values/model.ts";
import { pythonRepr } from "../values/repr.ts";
import { codePoints } from "../values/text.ts";
import { Range } from "./iteration.ts";
import { isMapping, lookUp } from "./mappings.ts";

const notSubscriptable = (owner: Value) => raise("TypeError", `'${typeName(owner)}' object is not subscriptable`);

export const missingKey = (key: Value): never => raise("KeyError", pythonRepr(key));

function position(owner: Value, key: Value, length: number): number {
  const integer = integerOf(key);
  if (integer !== undefined && integer < length && integer >= -length) {
    return integer < 0 ? Number(integer) + length : Number(integer);
  }
  const type = typeof owner === "string" ? "string" : typeName(owner);
  if (integer !== undefined) raise("IndexError", `${type} index out of range`);
  return raise("TypeError", `${type} indices must be integers or slices, not ${typeName(key)}`);
}

/** `owner[key]` */
export function getItem(owner: Value, key: Value): Value {
  if (Array.isArray(owner)) return owner[position(owner, key, owner.length)] ?? null;
  if (typeof owner === "string") {
    const characters = codePoints(owner);
    return characters[position(owner, key, characters.length)];
  }
  if (isMapping(owner)) {
    const value = lookUp(owner, key);
    return value === undefined ? missingKey(key) : value;
  }
  if (owner instanceof Range) return owner.at(position(owner, key, owner.size()));
  return owner instanceof PythonObject && owner.item ? owner.item(key) : notSubscriptable(owner);
}

export function sliceIndex(value: Value): number {
  const integer = integerOf(value);
  if (integer === undefined) raise("TypeError", "slice indices must be integers or None or have an __index__ method");
  return Math.max(-Number.MAX_SAFE_INTEGER, Math.min(Number(integer), Number.MAX_SAFE_INTEGER));
}

/** A slice's bound as a position: from the end if it is negative, and no lower than `lowest`. */
export function sliceBound(value: Value, length: number, lowest = 0): number {
  const index = sliceIndex(value);
  return index < 0 ? Math.max(index + length, lowest) : Math.min(index, length + lowest);
}

function sliceBounds(length: number, [start, stop, stride]: Value[]): [start: number, stop: number, step: number] {
  const step = stride === null ? 1 : sliceIndex(stride);
  if (step === 0) raise("ValueError", "slice step cannot be zero");
  const [first, last] = step > 0 ? [0, length] : [length - 1, -1];
  const bound = (value: Value, fallback: number) =>
    value === null ? fallback : sliceBound(value, length, step > 0 ? 0 : -1);
  return [bound(start, first), bound(stop, last), step];
}

/** `owner[start:stop:step]` */
export function getSlice(owner: Value, bounds: Value[]): Value {
  if (owner instanceof Range) {
    const [start, stop, step] = sliceBounds(owner.size(), bounds);
    return new Range(owner.at(start), owner.at(stop), owner.step * step);
  }
  if (isMapping(owner)) raise("TypeError", "unhashable type: 'slice'");
  const items = typeof owner === "string" ? codePoints(owner) : Array.isArray(owner) ? owner : notSubscriptable(owner);
  const [start, stop, step] = sliceBounds(items.length, bounds);
  if (typeof items === "string" && step === 1) return items.slice(start, stop);
  spend(Math.max(0, (stop - start) / step));
  const part: Value[] = [];
  for (let index = start; step > 0 ? index < stop : index > stop; index += step) part.push(items[index]);
  return typeof owner === "string" ? part.join("") : owner instanceof Tuple ? tupleOf(part) : part;
}
