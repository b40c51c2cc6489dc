import type { Expression } from "../language/index.ts";

const KEEP_UNIT = new Set([
  ...["aggregate", "resample", "rolling", "increase", "rateofchange", "topk", "bottomk"],
  ...["+", "-", "max", "clip", "clip_min", "clip_max", "abs", "neg", "floor", "ceil"],
]);

const losesUnit = (method = "") => /(count|var)$/.test(method);

function theOne(units: (string | null)[]): string | null {
  return units.every((unit) => unit === units[0]) ? (units[0] ?? null) : null;
}

/**
 * The unit of an expression's values, given those of the metrics behind each name. Null unless it is certain:
 * a product may well be a change of unit.
 */
export function unitOf(expression: Expression, unitsOf: (name: string) => (string | null)[]): string | null {
  if (expression.operator === "metric") {
    return theOne(expression.references.flatMap(({ name, method }) => (losesUnit(method) ? [null] : unitsOf(name))));
  }
  const { operator, operands, method } = expression;
  const unit = theOne(operands.flatMap((operand) => (typeof operand === "number" ? [] : [unitOf(operand, unitsOf)])));
  if (operator === "persecond" || operator === "rateofchangesec") return `${unit ?? ""}/s`;
  return KEEP_UNIT.has(operator) && !losesUnit(method) ? unit : null;
}
