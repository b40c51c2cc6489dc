// The comparisons in rules, and the typed values of their queries' terms.
import { OrzoError, parseIsoTime, parseNumber } from "../base/index.ts";
import type { ComparisonOperator, Term } from "./schemas.ts";

export type Value = string | number | boolean;

export const COMPARE: Record<ComparisonOperator, (value: Value, other: Value) => boolean> = {
  lt: (value, other) => value < other,
  le: (value, other) => value <= other,
  eq: (value, other) => value === other,
  ne: (value, other) => value !== other,
  ge: (value, other) => value >= other,
  gt: (value, other) => value > other,
};

const TRUTHS = new Map(Object.entries({ true: true, yes: true, 1: true, false: false, no: false, 0: false }));

/** Undefined if the text is not of the type. A time is in microseconds. */
export function readAs(type: Term["type"], text: string): Value | undefined {
  if (type === "" || type === "string") return text;
  if (type === "boolean") return TRUTHS.get(text.toLowerCase());
  const number = type === "datetime" ? parseIsoTime(text) : parseNumber(text);
  return (type === "integer" ? Number.isInteger(number) : Number.isFinite(number)) ? number : undefined;
}

/** The value of the term at this place in a `query`. */
export function typedValue({ type, value }: Term, at: number): Value {
  const typed = readAs(type, value);
  if (typed !== undefined) return typed;
  const message = `Unable to convert the value ${value} to the expected data type ${type}`;
  throw new OrzoError("invalid", message, { field: ["query", at, "value"] });
}
