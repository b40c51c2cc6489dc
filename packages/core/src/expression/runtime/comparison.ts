import { raise } from "../errors.ts";
import { deeper, spend } from "../limits.ts";
import type { Comparator, OrderOperator } from "../syntax/tree.ts";
import { pythonEquals } from "../values/equality.ts";
import { numericOf, PythonObject, typeName, type Value } from "../values/model.ts";
import { compareText, spendOnSearch } from "../values/text.ts";
import { call } from "./functions.ts";
import { iterate } from "./iteration.ts";
import { isMapping, isSetLike, lookUp } from "./mappings.ts";

/** Negative, zero or positive; NaN for values that have no order between them. */
function order(operator: OrderOperator, left: Value, right: Value, depth = 0): number {
  const a = numericOf(left);
  const b = numericOf(right);
  if (a !== undefined && b !== undefined) return a < b ? -1 : a > b ? 1 : a >= b ? 0 : Number.NaN;
  if (typeof left === "string" && typeof right === "string") return compareText(left, right);
  if (Array.isArray(left) && Array.isArray(right) && typeName(left) === typeName(right)) {
    for (let index = 0; index < left.length && index < right.length; index++) {
      spend(1);
      if (!pythonEquals(left[index], right[index])) return order(operator, left[index], right[index], deeper(depth));
    }
    return left.length - right.length;
  }
  if (isSetLike(left) && isSetLike(right)) {
    const difference = left.size() - right.size();
    const [smaller, larger] = difference < 0 ? [left, right] : [right, left];
    return smaller.iterate().every((item) => larger.contains(item)) ? difference : Number.NaN;
  }
  const types = `'${typeName(left)}' and '${typeName(right)}'`;
  return raise("TypeError", `'${operator}' not supported between instances of ${types}`);
}

function contains(container: Value, item: Value): boolean {
  if (typeof container === "string") {
    if (typeof item !== "string") {
      raise("TypeError", `'in <string>' requires string as left operand, not ${typeName(item)}`);
    }
    spendOnSearch(container, item);
    return container.includes(item);
  }
  if (isMapping(container)) return lookUp(container, item) !== undefined;
  if (container instanceof PythonObject && container.contains) return container.contains(item);
  for (const member of iterate(container)) if (pythonEquals(member, item)) return true;
  return false;
}

const isSame = (left: Value, right: Value): boolean =>
  typeof left === "string" ? pythonEquals(left, right) : Object.is(left, right);

export const COMPARATORS: Record<Comparator, (left: Value, right: Value) => boolean> = {
  "==": pythonEquals,
  "!=": (left, right) => !pythonEquals(left, right),
  "<": (left, right) => order("<", left, right) < 0,
  "<=": (left, right) => order("<=", left, right) <= 0,
  ">": (left, right) => order(">", left, right) > 0,
  ">=": (left, right) => order(">=", left, right) >= 0,
  in: (left, right) => contains(right, left),
  "not in": (left, right) => !contains(right, left),
  is: isSame,
  "is not": (left, right) => !isSame(left, right),
};

/** A stable sort into a new list. */
export function sorted(items: Value[], key: Value, isReversed: boolean): Value[] {
  const keyed = items.map((item) => ({ item, key: key === null ? item : call(key, [item]) }));
  keyed.sort((left, right) => {
    spend(1);
    return (order("<", left.key, right.key) || 0) * (isReversed ? -1 : 1);
  });
  return keyed.map(({ item }) => item);
}
