import { type Arguments, booleanOf, boundOf } from "./arguments.ts";
import { fault, invalidInput, shown } from "./faults.ts";

export const COMPARISONS = { lt: "<", le: "<=", eq: "=", ne: "!=", ge: ">=", gt: ">" } as const;

/** One of the conditions in `q`, which must all hold. */
export interface Term {
  field: string;
  op: keyof typeof COMPARISONS;
  value: string;
  /** Empty if not given. */
  type: string;
}

export function readTerms(args: Arguments): Term[] {
  return args.objects("q", ["field", "op", "value", "type"]).map(({ field, op, value, type = "" }) => {
    if (!field) throw invalidInput("field", null, "Mandatory field missing.");
    if (value === undefined) throw invalidInput("value", null, "Mandatory field missing.");
    if (op && !Object.hasOwn(COMPARISONS, op)) {
      throw invalidInput("op", op, `Value should be one of: ${Object.keys(COMPARISONS).join(", ")}`);
    }
    return { field, op: (op || "eq") as Term["op"], value, type };
  });
}

const numberIf = (pattern: RegExp) => (text: string) =>
  pattern.test(text.trim()) && Number.isFinite(Number(text)) ? Number(text) : undefined;

const READERS = {
  integer: numberIf(/^[-+]?\d+$/),
  float: numberIf(/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i),
  string: (text: string) => text,
  boolean: booleanOf,
  datetime: boundOf,
};

export type ValueType = keyof typeof READERS;

/** The term's value as its `type` says. A time is in microseconds. */
export function typedValue({ value, type }: Term, supported = Object.keys(READERS)): string | number | boolean {
  if (!supported.includes(type)) {
    throw fault(`The data type ${shown(type)} is not supported. The supported data type list is: ${shown(supported)}`);
  }
  const typed = READERS[type as ValueType](value);
  if (typed === undefined)
    throw fault(`Unable to convert the value ${shown(value)} to the expected data type ${type}.`);
  return typed;
}

/** What a value without a type may stand for: its text, and what it would be as a literal of Python's. */
export function readingsOf(value: string): (string | number | boolean)[] {
  const quoted = /^(['"])(.*)\1$/s.exec(value)?.[2];
  const literal = /^(true|false)$/i.test(value) ? booleanOf(value) : (quoted ?? READERS.float(value));
  return literal === undefined ? [value] : [value, literal];
}
