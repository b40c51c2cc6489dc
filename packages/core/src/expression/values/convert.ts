import { raise } from "../errors.ts";
import { MAX_INT_DIGITS, spend, spendOnText } from "../limits.ts";
import { intValue, type LongInt, numericOf, typeName } from "./model.ts";
import { pythonRepr } from "./repr.ts";
import { trimSpace } from "./text.ts";

const FLOAT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const NOT_FINITE = /^([+-]?)(?:(nan)|inf|infinity)$/i;
const PREFIX_BASES: Record<string, number> = { "0x": 16, "0o": 8, "0b": 2 };
const INT_CEILING = 10n ** BigInt(MAX_INT_DIGITS);

export const refuseLongInt = (): never => raise("LimitError", `an integer has more than ${MAX_INT_DIGITS} digits`);

export function boundedInt(value: bigint): number | LongInt {
  if (value >= INT_CEILING || -value >= INT_CEILING) refuseLongInt();
  return intValue(value);
}

/** Python's `float(value)`, as a bare number. Throws an `ExpressionError` where Python raises. */
export function toFloat(value: unknown): number {
  const number = numericOf(value);
  if (typeof number === "number") return number;
  if (number !== undefined) {
    const rounded = Number(number);
    return Number.isFinite(rounded) ? rounded : raise("OverflowError", "int too large to convert to float");
  }
  if (typeof value !== "string") {
    raise("TypeError", `float() argument must be a string or a real number, not '${typeName(value)}'`);
  }
  spendOnText(value.length);
  const text = trimSpace(value).replace(/(?<=\d)_(?=\d)/g, "");
  if (FLOAT.test(text)) return Number(text);
  const special = NOT_FINITE.exec(text);
  if (!special) raise("ValueError", `could not convert string to float: ${pythonRepr(value)}`);
  return special[2] ? Number.NaN : Number(`${special[1]}Infinity`);
}

/** Python's `int(value)`. Throws an `ExpressionError` where Python raises. */
export function toInt(value: unknown): number | LongInt {
  if (typeof value === "string") return parseInteger(value, 10);
  const number = numericOf(value);
  if (number === undefined) {
    const expected = "a string, a bytes-like object or a real number";
    raise("TypeError", `int() argument must be ${expected}, not '${typeName(value)}'`);
  }
  if (typeof number === "bigint") return intValue(number);
  if (Number.isNaN(number)) raise("ValueError", "cannot convert float NaN to integer");
  if (!Number.isFinite(number)) raise("OverflowError", "cannot convert float infinity to integer");
  const whole = Math.trunc(number) + 0;
  return Number.isSafeInteger(whole) ? whole : intValue(BigInt(whole));
}

/** Python's `int(text, base)`; base 0 reads it from the prefix. */
export function parseInteger(text: string, base: number): number | LongInt {
  if (base === 10 && /^\d{1,15}$/.test(text)) return Number(text);
  const invalid = () => raise("ValueError", `invalid literal for int() with base ${base}: ${pythonRepr(text)}`);
  spend(text.length);
  const signed = trimSpace(text).toLowerCase();
  let digits = signed.replace(/^[+-]/, "");
  const prefixBase = PREFIX_BASES[digits.slice(0, 2)];
  const radix = base || prefixBase || 10;
  if (prefixBase === radix) digits = digits.slice(2).replace(/^_/, "");
  else if (base === 0 && /^0[0_]*[1-9]/.test(digits)) invalid();
  if (/^$|^_|__|_$/.test(digits)) invalid();
  let total = 0n;
  for (const character of digits.replaceAll("_", "")) {
    const digit = Number.parseInt(character, radix);
    if (Number.isNaN(digit)) invalid();
    total = total * BigInt(radix) + BigInt(digit);
    if (total >= INT_CEILING) refuseLongInt();
  }
  return intValue(signed.startsWith("-") ? -total : total);
}
