import { raise } from "../errors.ts";
import { spend } from "../limits.ts";
import { magnitude, scaledDigits } from "../runtime/exact.ts";
import { isNegative } from "../runtime/numbers.ts";
import { toFloat } from "../values/convert.ts";
import { integerOf, numericOf, typeName, type Value } from "../values/model.ts";
import { escapeCharacter, floatRepr, pythonRepr, pythonStr } from "../values/repr.ts";
import { codePoints, repeatText, sliceText } from "../values/text.ts";

/** Python's format specification, such as `>10,.2f`. What was left out is empty. */
export interface Spec {
  fill: string;
  align: string;
  sign: string;
  isAlternate: boolean;
  width: number;
  grouping: string;
  precision: number | undefined;
  type: string;
}

const SPEC = /^(?:(.)?([<>=^]))?([-+ ])?(#)?(0)?(\d*)([,_])?(?:\.(\d+))?(\D)?$/su;
const MAX_PRECISION = 1000;
const BASES: Record<string, number> = { b: 2, o: 8, x: 16, X: 16 };

/** Applies `!r`, `!s` or `!a`. */
export function convert(value: Value, conversion: string): string {
  if (conversion === "s") return pythonStr(value);
  if (conversion === "r") return pythonRepr(value);
  if (conversion !== "a") raise("ValueError", `Unknown conversion specifier ${conversion}`);
  const text = pythonRepr(value);
  spend(text.length);
  return text.replace(/\P{ASCII}/gu, escapeCharacter);
}

export function character(code: number | bigint, errorType: "ValueError" | "OverflowError"): string {
  return code >= 0 && code <= 0x10ffff
    ? String.fromCodePoint(Number(code))
    : raise(errorType, "arg not in range(0x110000)");
}

/** With `=`, the padding goes between `prefix` and `text`. */
export function pad(text: string, { fill, align, width }: Pick<Spec, "fill" | "align" | "width">, prefix = ""): string {
  const missing = width - prefix.length - codePoints(text).length;
  if (align === "=") return prefix + repeatText(fill, missing) + text;
  const before = align === "<" ? 0 : align === "^" ? Math.floor(missing / 2) : missing;
  return repeatText(fill, before) + prefix + text + repeatText(fill, missing - before);
}

function layOutNumber(negative: boolean, prefix: string, digits: string, tail: string, spec: Spec): string {
  const lead = (negative ? "-" : spec.sign === "-" ? "" : spec.sign) + prefix;
  if (!spec.grouping || !digits) return pad(digits + tail, spec, lead);
  const size = BASES[spec.type] ? 4 : 3;
  // Leading zeros are grouped too.
  const room = spec.fill === "0" && spec.align === "=" ? spec.width - lead.length - tail.length : 0;
  spend(Math.max(room, digits.length));
  const padded = digits.padStart(room - Math.floor((room - 1) / (size + 1)), "0");
  const groups: string[] = [];
  for (let end = padded.length; end > 0; end -= size) groups.push(padded.slice(Math.max(0, end - size), end));
  return pad(groups.reverse().join(spec.grouping) + tail, spec, lead);
}

/** The precision, which only `%` allows here, is the least number of digits. */
export function formatInteger(value: bigint, spec: Spec): string {
  const base = BASES[spec.type];
  const digits = magnitude(value).toString(base ?? 10);
  spend(10 + digits.length);
  const padded = repeatText("0", (spec.precision ?? 0) - digits.length) + digits;
  const prefix = base && spec.isAlternate ? `0${spec.type}` : "";
  return layOutNumber(value < 0n, prefix, spec.type === "X" ? padded.toUpperCase() : padded, "", spec);
}

function withPoint(digits: bigint, places: number): string {
  const text = String(digits).padStart(places + 1, "0");
  return `${text.slice(0, text.length - places)}.${text.slice(text.length - places)}`;
}

/** The value rounded to `places + 1` significant digits. */
function scientific(size: number, places: number): [mantissa: string, exponent: number] {
  if (size === 0) return [withPoint(0n, places), 0];
  for (let exponent = Math.floor(Math.log10(size)) - 1; ; exponent++) {
    const digits = scaledDigits(size, places - exponent);
    if (String(digits).length <= places + 1) return [withPoint(digits, places), exponent];
  }
}

function floatDigits(size: number, { type, precision, isAlternate }: Spec): string {
  const tidy = (text: string) => (isAlternate ? text : text.replace(/\.$/, ""));
  const suffix = (exponent: number) => `e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  const fixed = (places: number) => withPoint(scaledDigits(size, places), places);
  if (type === "" && precision === undefined) return floatRepr(size).replace(/^\d(?=e)/, isAlternate ? "$&." : "$&");
  if (/[fF%]/.test(type)) return tidy(fixed(precision ?? 6));
  if (/[eE]/.test(type)) {
    const [mantissa, exponent] = scientific(size, precision ?? 6);
    return tidy(mantissa) + suffix(exponent);
  }
  const significant = Math.max(precision ?? 6, 1);
  const [mantissa, exponent] = scientific(size, significant - 1);
  const trim = (text: string) => (isAlternate ? text : text.replace(/\.0*$|(?<=[1-9])0+$/, ""));
  if (exponent < -4 || exponent >= significant - (type === "" ? 1 : 0)) return trim(mantissa) + suffix(exponent);
  const text = trim(fixed(significant - 1 - exponent));
  return type === "" && !text.includes(".") ? `${text}.0` : text;
}

export function formatFloat(value: number, spec: Spec): string {
  const precision = spec.precision ?? 0;
  if (precision > MAX_PRECISION) raise("LimitError", `a precision is above ${MAX_PRECISION}`);
  spend(100 + precision);
  const size = Math.abs(value) * (spec.type === "%" ? 100 : 1);
  const lower = Number.isFinite(size) ? floatDigits(size, spec) : floatRepr(size);
  const text = (/[EFG]/.test(spec.type) ? lower.toUpperCase() : lower) + (spec.type === "%" ? "%" : "");
  const whole = /^\d*/.exec(text)?.[0] ?? "";
  return layOutNumber(isNegative(value), "", whole, text.slice(whole.length), spec);
}

function parseSpec(text: string, value: Value): Spec {
  spend(10 + text.length);
  const match = SPEC.exec(text);
  if (!match) raise("ValueError", `Invalid format specifier '${text}' for object of type '${typeName(value)}'`);
  const [, fill, align, sign = "", alternate, zero, width, grouping = "", precision, type = ""] = match;
  if (grouping && !(grouping === "," ? /^[deEfFgG%]?$/ : /^[deEfFgG%boxX]?$/).test(type)) {
    raise("ValueError", `Cannot specify '${grouping}' with '${type}'.`);
  }
  return {
    fill: fill ?? zero ?? " ",
    align: align ?? (typeof value === "string" ? "<" : zero && !fill ? "=" : ">"),
    sign,
    isAlternate: alternate !== undefined,
    width: Number(width),
    grouping,
    precision: precision === undefined ? undefined : Number(precision),
    type,
  };
}

/** Python's `format(value, text)`. */
export function formatValue(value: Value, text: string): string {
  if (text === "") return pythonStr(value);
  if (typeof value !== "string" && numericOf(value) === undefined) {
    raise("TypeError", `unsupported format string passed to ${typeName(value)}.__format__`);
  }
  const spec = parseSpec(text, value);
  const refuse = () =>
    raise("ValueError", `Invalid format specifier '${text}' for object of type '${typeName(value)}'`);
  if (typeof value === "string") {
    if (!/^s?$/.test(spec.type) || spec.sign || spec.isAlternate || spec.grouping || spec.align === "=") refuse();
    return pad(sliceText(value, 0, spec.precision), spec);
  }
  const integer = integerOf(value);
  if (integer !== undefined && /^[bcdnoxX]?$/.test(spec.type)) {
    if (spec.precision !== undefined || (spec.type === "c" && (spec.sign || spec.isAlternate))) refuse();
    return spec.type === "c" ? pad(character(integer, "OverflowError"), spec) : formatInteger(BigInt(integer), spec);
  }
  return /^[eEfFgGn%]?$/.test(spec.type) ? formatFloat(toFloat(value), spec) : refuse();
}
