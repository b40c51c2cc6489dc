import { raise } from "../errors.ts";
import { MAX_INT_DIGITS, spend } from "../limits.ts";
import type { BinaryOperator, UnaryOperator } from "../syntax/tree.ts";
import { boundedInt, refuseLongInt, toFloat } from "../values/convert.ts";
import { floatValue, integerOf, isFloat, numericOf, typeName, type Value } from "../values/model.ts";
import { bitLength, magnitude, ratioOf, ratioToFloat, roundRatio, scaledDigits } from "./exact.ts";
import { intArgument } from "./functions.ts";

const MAX_INT_BITS = Math.ceil(MAX_INT_DIGITS * Math.log2(10));

export const isNegative = (value: number): boolean => value < 0 || Object.is(value, -0);

function floatDivmod(left: number, right: number): [quotient: number, rest: number] {
  if (right === 0) raise("ZeroDivisionError", "float division or modulo by zero");
  let rest = left % right;
  let quotient = (left - rest) / right;
  if (rest === 0) rest = right < 0 ? -0 : 0;
  else if (rest < 0 !== right < 0) [rest, quotient] = [rest + right, quotient - 1];
  if (quotient === 0) return [isNegative(left / right) ? -0 : 0, rest];
  const floor = Math.floor(quotient);
  return [quotient - floor > 0.5 ? floor + 1 : floor, rest];
}

function floatPower(base: number, exponent: number): number {
  if (base === 1 || (base === -1 && Math.abs(exponent) === Number.POSITIVE_INFINITY)) return 1;
  if (!Number.isFinite(base) || !Number.isFinite(exponent)) return base ** exponent;
  if (base === 0 && exponent < 0) raise("ZeroDivisionError", "0.0 cannot be raised to a negative power");
  if (base < 0 && !Number.isInteger(exponent)) raise("ValueError", "complex numbers are not supported");
  let result = base ** exponent;
  // JavaScript's power is often wrong in the last bit, even for `10 ** -5`.
  if (Number.isInteger(exponent) && Math.abs(exponent) <= 400 && result !== 0 && Number.isFinite(result)) {
    spend(50 + 10 * Math.abs(exponent));
    const [top, bottom] = ratioOf(base).map((part) => part ** BigInt(Math.abs(exponent)));
    result = ratioToFloat(exponent < 0 ? [bottom, top] : [top, bottom]);
  }
  return Number.isFinite(result) ? result : raise("OverflowError", "(34, 'Numerical result out of range')");
}

function intDivmod(left: bigint, right: bigint): [quotient: bigint, rest: bigint] {
  if (right === 0n) raise("ZeroDivisionError", "integer division or modulo by zero");
  const rest = left % right;
  return rest !== 0n && rest < 0n !== right < 0n ? [left / right - 1n, rest + right] : [left / right, rest];
}

function intPower(base: bigint, exponent: bigint): bigint {
  if (magnitude(base) <= 1n) return base ** (exponent === 0n ? 0n : 2n + (exponent % 2n));
  if ((bitLength(base) - 1) * Number(exponent) > MAX_INT_BITS) refuseLongInt();
  return base ** exponent;
}

function shift(value: bigint, count: bigint, direction: 1n | -1n): bigint {
  if (count < 0n) raise("ValueError", "negative shift count");
  // Past the limit, all counts give the same: nothing left, or too much.
  return value << (direction * (count > MAX_INT_BITS ? BigInt(MAX_INT_BITS + 1) : count));
}

const ON_FLOATS: Partial<Record<BinaryOperator, (left: number, right: number) => number>> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => (right === 0 ? raise("ZeroDivisionError", "division by zero") : left / right),
  "//": (left, right) => floatDivmod(left, right)[0],
  "%": (left, right) => floatDivmod(left, right)[1],
  "**": floatPower,
};

const ON_INTS: Record<Exclude<BinaryOperator, "/">, (left: bigint, right: bigint) => bigint> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "//": (left, right) => intDivmod(left, right)[0],
  "%": (left, right) => intDivmod(left, right)[1],
  "**": intPower,
  "<<": (left, right) => shift(left, right, 1n),
  ">>": (left, right) => shift(left, right, -1n),
  "&": (left, right) => left & right,
  "|": (left, right) => left | right,
  "^": (left, right) => left ^ right,
};

function longOperation(operator: BinaryOperator, left: bigint, right: bigint): Value {
  const cost = (value: bigint) => (Number.isFinite(Number(value)) ? 2 : bitLength(value) / 16);
  spend(cost(left) + cost(right));
  if (operator !== "/") {
    const result = ON_INTS[operator](left, right);
    spend(cost(result));
    return boundedInt(result);
  }
  if (right === 0n) raise("ZeroDivisionError", "division by zero");
  spend(30);
  const quotient = ratioToFloat([left, right]);
  if (!Number.isFinite(quotient)) raise("OverflowError", "integer division result too large for a float");
  return floatValue(quotient);
}

/** An operator on bools, ints and floats. It gives undefined for other operands. */
export function numericOperator(operator: BinaryOperator): (left: Value, right: Value) => Value | undefined {
  const onFloats = ON_FLOATS[operator];
  const onSmallInts = operator === "+" || operator === "-" || operator === "*" ? onFloats : undefined;
  return (left, right) => {
    const a = numericOf(left);
    const b = numericOf(right);
    if (a === undefined || b === undefined) return undefined;
    const areSmall = typeof a === "number" && typeof b === "number";
    if (isFloat(left) || isFloat(right) || (operator === "/" && areSmall) || (operator === "**" && b < 0)) {
      return onFloats && floatValue(onFloats(toFloat(left), toFloat(right)));
    }
    if (areSmall && onSmallInts) {
      const result = onSmallInts(a, b) + 0;
      if (Number.isSafeInteger(result)) return result;
    }
    const result = longOperation(operator, BigInt(a), BigInt(b));
    return !onFloats && operator.length === 1 && typeof left === "boolean" && typeof right === "boolean"
      ? result === 1
      : result;
  };
}

export function unary(operator: UnaryOperator | "abs()", operand: Value): Value {
  const number = operator === "~" ? integerOf(operand) : numericOf(operand);
  if (number === undefined) {
    const name = operator === "abs()" ? operator : `unary ${operator}`;
    raise("TypeError", `bad operand type for ${name}: '${typeName(operand)}'`);
  }
  if (operator === "~") return longOperation("-", -1n, BigInt(number));
  const negates = operator === "-" || (operator === "abs()" && isNegative(Number(number)));
  if (typeof number === "bigint") return negates ? longOperation("-", 0n, number) : operand;
  const result = negates ? -number : number;
  return isFloat(operand) ? floatValue(result) : result + 0;
}

/** Python's `round`: exact, with halves going to the even side. */
export function round(value: Value, digits: Value = null): Value {
  const number = numericOf(value);
  if (number === undefined) raise("TypeError", `type ${typeName(value)} doesn't define __round__ method`);
  const places = digits === null ? 0 : intArgument(digits);
  spend(30 + Math.min(Math.abs(places), MAX_INT_DIGITS));
  if (typeof number === "bigint" || !isFloat(value)) {
    const unit = 10n ** BigInt(Math.min(Math.max(-places, 0), MAX_INT_DIGITS + 1));
    return longOperation("*", roundRatio([BigInt(number), unit]), unit);
  }
  if (digits === null) {
    if (Number.isNaN(number)) raise("ValueError", "cannot convert float NaN to integer");
    if (!Number.isFinite(number)) raise("OverflowError", "cannot convert float infinity to integer");
    return boundedInt(scaledDigits(number, 0));
  }
  if (!Number.isFinite(number) || places > 330) return value;
  const kept = Math.max(places, -310);
  const size = Number(`${scaledDigits(Math.abs(number), kept)}e${-kept}`);
  if (!Number.isFinite(size)) raise("OverflowError", "rounded value too large to represent");
  return floatValue(isNegative(number) ? -size : size);
}
