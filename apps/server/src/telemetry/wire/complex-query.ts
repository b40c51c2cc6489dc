import { isDict, isNumber, type Value } from "@orzo/core/expression";
import { FILTER_LIMITS, type FilterValue } from "@orzo/core/indexer";
import type { Filter } from "@orzo/core/samples";
import type { FastifyRequest } from "fastify";
import { boundOf, limitOf, parseValue, readBody } from "./arguments.ts";
import { fault, shown, unknownArgument } from "./faults.ts";

/** What a complex query may name. */
export interface Vocabulary {
  /** Core's name for a field of the API, if it is one. */
  fieldOf(name: string): string | undefined;
  /** By core's names. */
  timeFields: readonly string[];
  defaultLimit?: number;
}

export interface ComplexQuery {
  filter: Filter | undefined;
  orderBy: { field: string; descending: boolean }[] | undefined;
  limit: number;
}

const BAD_FILTER = "Filter expression not valid";
const BAD_ORDER = "Order-by expression not valid";

const COMPARISONS = new Map<string, "=" | "!=" | "<" | "<=" | ">" | ">=">([
  ...(["=", "!=", "<", "<=", ">", ">="] as const).map((op) => [op, op] as const),
  ["=<", "<="],
  ["=>", ">="],
]);

function onlyEntry(input: unknown, subject: string): [string, Value] {
  const entries = isDict(input) ? Object.entries(input) : [];
  if (entries.length !== 1) throw fault(`${subject}: ${shown(input)} is not an object with one key`);
  return entries[0];
}

function listOf(input: unknown): Value[] {
  if (Array.isArray(input) && input.length > 0) return input;
  throw fault(`${BAD_FILTER}: ${shown(input)} is not a list with at least one item`);
}

function operandOf(input: Value, isTime: boolean): FilterValue {
  if (isTime) {
    const time = typeof input === "string" ? boundOf(input) : undefined;
    if (time === undefined) throw fault(`Failed to parse the timestamp value ${shown(input)}`);
    return time;
  }
  if (typeof input === "string" || typeof input === "boolean") return input;
  if (isNumber(input) && Number.isFinite(Number(input))) return Number(input);
  throw fault(`${BAD_FILTER}: ${shown(input)} is not a string, a number or a boolean`);
}

/** The databases share no regular expressions, so `=~` takes those that a LIKE can say. */
function likePatternOf(expression: string): string {
  const steps = [...(expression.match(/\\.|\.[*+]|./gsu) ?? [])];
  const start = steps[0] === "^" && steps.shift() ? "" : "%";
  const end = steps.at(-1) === "$" && steps.pop() ? "" : "%";
  const wildcards = new Map(Object.entries({ ".": "_", ".*": "%", ".+": "_%" }));
  const spell = (step: string) => {
    if (/^([\\^$|?*+()[\]{}]|\\[a-z\d])$/i.test(step)) {
      throw fault(`${BAD_FILTER}: =~ takes plain text with ^, $, ., .* and .+, but not ${step}`);
    }
    return wildcards.get(step) ?? step.replace(/^\\/, "").replace(/[%_\\]/, "\\$&");
  };
  return start + steps.map(spell).join("") + end;
}

function readFilter(input: unknown, vocabulary: Vocabulary, depth: number): Filter {
  if (depth > FILTER_LIMITS.depth)
    throw fault(`${BAD_FILTER}: it has more than ${FILTER_LIMITS.depth} levels of nesting`);
  const [spelling, operand] = onlyEntry(input, BAD_FILTER);
  const op = spelling.toLowerCase();
  const inner = (item: unknown) => readFilter(item, vocabulary, depth + 1);
  if (op === "not") return { op, filter: inner(operand) };
  if (op === "and" || op === "or") return { op, filters: listOf(operand).map(inner) };
  const comparison = COMPARISONS.get(op);
  if (!comparison && op !== "in" && op !== "=~") throw fault(`${BAD_FILTER}: ${shown(spelling)} is not an operator`);

  const [name, given] = onlyEntry(operand, BAD_FILTER);
  const field = vocabulary.fieldOf(name);
  if (!field) throw fault(`${BAD_FILTER}: ${shown(name)} is not a field`);
  const value = (item: Value) => operandOf(item, vocabulary.timeFields.includes(field));
  if (comparison) return { op: comparison, field, value: value(given) };
  if (op === "in") return { op, field, values: listOf(given).map(value) };
  return { op: "like", field, value: likePatternOf(String(value(given))) };
}

function readOrder(input: unknown, { fieldOf }: Vocabulary): ComplexQuery["orderBy"] {
  if (!Array.isArray(input)) throw fault(`${BAD_ORDER}: ${shown(input)} is not a list`);
  const keys = input.map((item) => {
    const [name, direction] = onlyEntry(item, BAD_ORDER);
    const field = fieldOf(name);
    if (!field) throw fault(`${BAD_ORDER}: ${shown(name)} is not a field`);
    if (!/^(asc|desc)$/i.test(shown(direction)))
      throw fault(`${BAD_ORDER}: ${shown(direction)} is neither asc nor desc`);
    return { field, descending: /^desc/i.test(String(direction)) };
  });
  return keys.length > 0 ? keys : undefined;
}

/** Upstream wants `filter` and `orderby` as JSON within a string; here they may also be given as they are. */
export function readComplexQuery(request: FastifyRequest, vocabulary: Vocabulary): ComplexQuery {
  const body = readBody(request) ?? {};
  if (!isDict(body)) throw fault("The body must be a JSON object with filter, orderby and limit");
  const { filter, orderby, limit, ...others } = body;
  for (const name of Object.keys(others)) throw unknownArgument(name);
  const decoded = (value: Value, subject: string) => (typeof value === "string" ? parseValue(value, subject) : value);
  const isGiven = (value: Value | undefined) => value !== undefined && value !== null && value !== "";
  return {
    filter: isGiven(filter) ? readFilter(decoded(filter, BAD_FILTER), vocabulary, 0) : undefined,
    orderBy: isGiven(orderby) ? readOrder(decoded(orderby, BAD_ORDER), vocabulary) : undefined,
    limit: limitOf(limit, vocabulary.defaultLimit),
  };
}
