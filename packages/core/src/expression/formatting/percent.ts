import { raise } from "../errors.ts";
import { spend, spendOnText } from "../limits.ts";
import { intArgument } from "../runtime/functions.ts";
import { Range } from "../runtime/iteration.ts";
import { isMapping } from "../runtime/mappings.ts";
import { getItem } from "../runtime/subscript.ts";
import { toFloat, toInt } from "../values/convert.ts";
import { integerOf, numericOf, Tuple, typeName, type Value } from "../values/model.ts";
import { codePoints, sliceText } from "../values/text.ts";
import { character, convert, formatFloat, formatInteger, pad, type Spec } from "./spec.ts";

const FIELD = /%(?:\(([^)]*)\)?)?([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.?)/gs;

function formatField(value: Value, spec: Spec): string {
  const { type } = spec;
  const asText = { ...spec, fill: " ", align: spec.align === "<" ? "<" : ">" };
  if (/[sra]/.test(type)) return pad(sliceText(convert(value, type), 0, spec.precision), asText);
  if (type === "c") {
    if (typeof value === "string" && codePoints(value).length === 1) return pad(value, asText);
    return pad(character(integerOf(value) ?? raise("TypeError", "%c requires int or char"), "OverflowError"), asText);
  }
  if (!/[diuoxXeEfFgG]/.test(type)) raise("ValueError", `unsupported format character '${type}'`);
  const needsInt = /[oxX]/.test(type);
  if ((needsInt ? integerOf(value) : numericOf(value)) === undefined) {
    const needed = needsInt ? "an integer" : "a real number";
    raise("TypeError", `%${type} format: ${needed} is required, not ${typeName(value)}`);
  }
  if (/[efg]/i.test(type)) return formatFloat(toFloat(value), spec);
  return formatInteger(BigInt(integerOf(toInt(value)) ?? 0), spec);
}

/** `template % values` */
export function formatPercent(template: string, values: Value): string {
  let pending = values instanceof Tuple ? values : [values];
  let used = 0;
  const isSubscriptable = isMapping(values) || typeName(values) === "list" || values instanceof Range;
  const next = () =>
    used < pending.length ? pending[used++] : raise("TypeError", "not enough arguments for format string");
  spend(template.length);
  const result = template.replace(FIELD, (whole, key, flags: string, widthText, precisionText, type: string) => {
    if (whole === "%%") return "%";
    spend(20);
    if (key !== undefined) {
      if (!isSubscriptable) raise("TypeError", "format requires a mapping");
      [pending, used] = [[getItem(values, key)], 0];
    }
    const count = (text: string) => (text === "*" ? intArgument(next()) : Number(text));
    const width = count(widthText);
    const precision = precisionText === undefined ? undefined : Math.max(0, count(precisionText));
    if (type === "") raise("ValueError", "incomplete format");
    const align = flags.includes("-") || width < 0 ? "<" : flags.includes("0") ? "=" : ">";
    const text = formatField(next(), {
      fill: align === "=" ? "0" : " ",
      align,
      sign: flags.includes("+") ? "+" : flags.includes(" ") ? " " : "",
      isAlternate: flags.includes("#"),
      width: Math.abs(width),
      grouping: "",
      precision,
      type,
    });
    spendOnText(text.length);
    return text;
  });
  if (used < pending.length && !isSubscriptable) {
    raise("TypeError", "not all arguments converted during string formatting");
  }
  return result;
}
