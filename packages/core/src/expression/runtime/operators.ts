import { raise } from "../errors.ts";
import { formatPercent } from "../formatting/percent.ts";
import { spend, spendOnText } from "../limits.ts";
import type { BinaryOperator } from "../syntax/tree.ts";
import { integerOf, Tuple, tupleOf, typeName, type Value } from "../values/model.ts";
import { repeatText } from "../values/text.ts";
import { intArgument } from "./functions.ts";
import { PythonSet } from "./hashed.ts";
import { iterate, listOf } from "./iteration.ts";
import { DictView, entriesOf, isMapping, isSetLike, mappingOf } from "./mappings.ts";
import { numericOperator } from "./numbers.ts";

type Operation<Result = Value> = (left: Value, right: Value) => Result;

/** `items` as the same kind of sequence as `model`. */
export const sequenceLike = (model: Value, items: Value[]): Value[] =>
  model instanceof Tuple ? tupleOf(items) : items;

function concatenate(left: Value, right: Value): Value | undefined {
  if (typeof left === "string" && typeof right === "string") {
    spendOnText(left.length + right.length);
    return left + right;
  }
  if (typeof left !== "string" && !Array.isArray(left)) return undefined;
  const type = typeName(left);
  if (type !== typeName(right))
    raise("TypeError", `can only concatenate ${type} (not "${typeName(right)}") to ${type}`);
  return sequenceLike(left, [...iterate(left), ...iterate(right)]);
}

function repeat(sequence: Value, count: Value): Value | undefined {
  if (typeof sequence !== "string" && !Array.isArray(sequence)) return undefined;
  if (integerOf(count) === undefined) {
    raise("TypeError", `can't multiply sequence by non-int of type '${typeName(count)}'`);
  }
  const times = Math.max(0, intArgument(count));
  if (typeof sequence === "string") return repeatText(sequence, times);
  const length = sequence.length * times;
  spend(2 * length);
  const items: Value[] = [];
  for (let index = 0; index < length; index++) items.push(sequence[index % sequence.length]);
  return sequenceLike(sequence, items);
}

/** Set algebra on any two iterables. */
export function combineSets(operator: "|" | "&" | "-" | "^", left: Value, right: Value): PythonSet {
  const [ours, theirs] = [new PythonSet(iterate(left)), new PythonSet(iterate(right))];
  const keeps = (item: Value) => operator === "|" || theirs.contains(item) === (operator === "&");
  const added = operator === "|" || operator === "^" ? listOf(theirs).filter((item) => !ours.contains(item)) : [];
  return new PythonSet([...listOf(ours).filter(keeps), ...added]);
}

function onSets(operator: "|" | "&" | "-" | "^"): Operation<Value | undefined> {
  const isView = (value: Value) => value instanceof DictView && isSetLike(value);
  return (left, right) =>
    (isSetLike(left) && isSetLike(right)) || isView(left) || isView(right)
      ? combineSets(operator, left, right)
      : undefined;
}

const ON_CONTAINERS: Partial<Record<BinaryOperator, Operation<Value | undefined>>> = {
  "+": concatenate,
  "*": (left, right) => repeat(left, right) ?? repeat(right, left),
  "%": (left, right) => (typeof left === "string" ? formatPercent(left, right) : undefined),
  "-": onSets("-"),
  "&": onSets("&"),
  "^": onSets("^"),
  "|": (left, right) =>
    isMapping(left) && isMapping(right)
      ? mappingOf([...entriesOf(left), ...entriesOf(right)])
      : onSets("|")(left, right),
};

export function binaryOperator(operator: BinaryOperator): Operation {
  const onNumbers = numericOperator(operator);
  const onContainers = ON_CONTAINERS[operator];
  return (left, right) =>
    onNumbers(left, right) ??
    onContainers?.(left, right) ??
    raise("TypeError", `unsupported operand type(s) for ${operator}: '${typeName(left)}' and '${typeName(right)}'`);
}
