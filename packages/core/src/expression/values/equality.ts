import { deeper, spend, spendOnText } from "../limits.ts";
import { isDict, numericOf, PythonObject, Tuple, type Value } from "./model.ts";

export function equalsAt(left: unknown, right: unknown, depth: number): boolean {
  if (typeof left === "string") {
    if (typeof right !== "string" || left.length !== right.length) return false;
    spendOnText(left.length);
    return left === right;
  }
  if (left === right) return true;
  const number = numericOf(left);
  if (number !== undefined) {
    const other = numericOf(right);
    return other !== undefined && number <= other && number >= other;
  }
  if (left instanceof PythonObject) return left.equals?.(right as Value, deeper(depth)) ?? false;
  if (right instanceof PythonObject) return right.equals?.(left as Value, deeper(depth)) ?? false;
  if (Array.isArray(left)) {
    if (!Array.isArray(right) || left.length !== right.length) return false;
    if (left instanceof Tuple !== right instanceof Tuple) return false;
    spend(left.length);
    return left.every((item, index) => equalsAt(item, right[index], deeper(depth)));
  }
  if (!isDict(left) || !isDict(right)) return (left ?? null) === (right ?? null);
  const keys = Object.keys(left);
  const otherSize = Object.keys(right).length;
  spend(4 * (keys.length + otherSize));
  return (
    keys.length === otherSize &&
    keys.every((key) => Object.hasOwn(right, key) && equalsAt(left[key], right[key], deeper(depth)))
  );
}

/** Python's `==`: `1 == 1.0 == True`, and containers are compared by content. */
export const pythonEquals = (left: unknown, right: unknown): boolean => equalsAt(left, right, 0);
