// What Python's operators do with JSON values. Where it would raise a TypeError, these give undefined.
import type { Matcher, RE2JS } from "re2js";
import { OrzoError } from "../base/index.ts";
import {
  floatValue,
  intValue,
  isFloat,
  isNumber,
  LongInt,
  pythonEquals,
  toInt,
  type Value,
} from "../expression/index.ts";
import type { Arithmetic } from "./parse.ts";

/** Pays for work before it is done, and throws when too much was asked for. */
export type Spend = (steps: number) => void;

const isNumeric = (value: Value) => typeof value === "boolean" || isNumber(value);
const exactly = (value: Value): number | bigint => (value instanceof LongInt ? value.value : Number(value));
const isSequence = (value: Value): value is string | Value[] => typeof value === "string" || Array.isArray(value);

function calculate(operator: Arithmetic, left: Value, right: Value): Value {
  if (operator !== "/" && !isFloat(left) && !isFloat(right)) {
    const [a, b] = [BigInt(exactly(left)), BigInt(exactly(right))];
    const result = operator === "+" ? a + b : operator === "-" ? a - b : a * b;
    if (!Number.isFinite(Number(result))) throw new OrzoError("invalid", "A number grows too large");
    return intValue(result);
  }
  const [a, b] = [Number(left), Number(right)];
  if (operator === "/" && b === 0) throw new OrzoError("invalid", "Division by zero");
  return floatValue(operator === "+" ? a + b : operator === "-" ? a - b : operator === "*" ? a * b : a / b);
}

function repeat(sequence: Value, count: Value, spend: Spend): Value | undefined {
  if (!isSequence(sequence) || !isNumeric(count) || isFloat(count)) return undefined;
  // Python would repeat the digits, and "3" * 100 would be billed as a number of a hundred threes.
  if (typeof sequence === "string" && /^\d+$/.test(sequence)) return calculate("*", toInt(sequence), count);
  const times = sequence.length === 0 ? 0 : Math.max(0, Number(count));
  spend(sequence.length * times);
  return typeof sequence === "string" ? sequence.repeat(times) : Array.from({ length: times }, () => sequence).flat();
}

export function operate(operator: Arithmetic, left: Value, right: Value, spend: Spend): Value | undefined {
  if (isNumeric(left) && isNumeric(right)) return calculate(operator, left, right);
  if (operator === "*") return repeat(left, right, spend) ?? repeat(right, left, spend);
  if (operator !== "+" || !isSequence(left) || !isSequence(right)) return undefined;
  spend(left.length + right.length);
  if (typeof left === "string") return typeof right === "string" ? left + right : undefined;
  return typeof right === "string" ? undefined : [...left, ...right];
}

/** Negative if `left` comes first. */
export function order(left: Value, right: Value): number | undefined {
  const sign = <Kind>(a: Kind, b: Kind) => (a < b ? -1 : a > b ? 1 : 0);
  if (typeof left === "string" && typeof right === "string") return sign(left, right);
  if (isNumeric(left) && isNumeric(right)) {
    return Number.isNaN(Number(left) + Number(right)) ? undefined : sign(exactly(left), exactly(right));
  }
  if (!Array.isArray(left) || !Array.isArray(right)) return undefined;
  const at = left.findIndex((item, index) => index >= right.length || !pythonEquals(item, right[index]));
  return at < 0 || at >= right.length ? left.length - right.length : order(left[at], right[at]);
}

export function compare(left: Value, comparison: string, right: Value): boolean {
  if (comparison[0] === "=" || comparison[0] === "!") return pythonEquals(left, right) === (comparison[0] === "=");
  const sign = order(left, right);
  if (sign === undefined) return false;
  return sign === 0 ? comparison.endsWith("=") : sign < 0 === (comparison[0] === "<");
}

/** Python's `text.split(separator, limit)`: the last part keeps the rest. A negative limit is none. */
export function split(text: string, separator: string, limit: number): string[] {
  const parts = text.split(separator);
  return limit < 0 || parts.length <= limit + 1
    ? parts
    : [...parts.slice(0, limit), parts.slice(limit).join(separator)];
}

/** Of a text's characters times a pattern's instructions, which is what one search may take. */
const MATCHING_PER_STEP = 64;

export function matcherOf(pattern: RE2JS, text: string, spend: Spend): Matcher {
  spend((text.length * pattern.programSize()) / MATCHING_PER_STEP);
  return pattern.matcher(text);
}

export function substitute(text: string, pattern: RE2JS, replacement: (string | number)[], spend: Spend): string {
  const matcher = matcherOf(pattern, text, spend);
  let result = "";
  let copied = 0;
  while (matcher.find()) {
    const inserted = replacement
      .map((part) => (typeof part === "string" ? part : (matcher.group(part) ?? "")))
      .join("");
    spend(10 + inserted.length);
    result += text.slice(copied, matcher.start()) + inserted;
    copied = matcher.end();
  }
  return result + text.slice(copied);
}
