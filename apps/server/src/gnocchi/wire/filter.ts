import { type Caller, type Micros, messageOf, systemClock } from "@orzo/core";
import { FILTER_LIMITS, type FilterValue, type ResourceFilter, resourceIdFor } from "@orzo/core/indexer";
import { parseFilterText } from "@orzo/core/query";
import type { Exchange } from "../exchange.ts";
import { invalidInput, type Path, readJson } from "./body.ts";
import { HttpError } from "./errors.ts";
import { isObject } from "./json.ts";
import { parseTimespan } from "./timespans.ts";
import { parseTimestamp } from "./timestamps.ts";

const SPELLINGS: Record<ResourceFilter["op"], string[]> = {
  "=": ["==", "eq"],
  "!=": ["≠", "ne"],
  "<": ["lt"],
  "<=": ["≤", "le"],
  ">": ["gt"],
  ">=": ["≥", "ge"],
  like: [],
  in: [],
  and: ["∧"],
  or: ["∨"],
  not: [],
};

export const OPERATORS = new Map(
  Object.entries(SPELLINGS).flatMap(([op, others]) => [op, ...others].map((it) => [it, op as ResourceFilter["op"]])),
);

/** Core's names for the fields that every resource has. */
export const COMMON_FIELDS: ReadonlyMap<string, string> = new Map([
  ...["id", "type", "creator", "revision", "lifespan"].map((key) => [key, key] as const),
  ["original_resource_id", "originalId"],
  ["created_by_user_id", "creatorUser"],
  ["created_by_project_id", "creatorProject"],
  ["user_id", "userId"],
  ["project_id", "projectId"],
  ["started_at", "startedAt"],
  ["ended_at", "endedAt"],
  ["revision_start", "revisionStart"],
  ["revision_end", "revisionEnd"],
]);

const TIME_FIELDS = new Set(["started_at", "ended_at", "revision_start", "revision_end"]);

interface Reading {
  caller: Caller;
  now: Micros;
  /** How many values have been read so far. */
  values: number;
}

const refusal = (problem: string, path: Path) =>
  invalidInput(typeof path.at(-1) === "string" ? `${problem} for dictionary value` : problem, path);

function readValue(reading: Reading, name: string, input: unknown, path: Path): FilterValue {
  if (++reading.values > FILTER_LIMITS.values) {
    throw invalidInput(`a filter has at most ${FILTER_LIMITS.values} values`, path);
  }
  if (name === "id") {
    if (typeof input !== "string") throw refusal("expected str", path);
    try {
      return resourceIdFor(input, reading.caller.creator);
    } catch (error) {
      throw refusal(messageOf(error), path);
    }
  }
  if (input === null) return null;
  if (typeof input === "object") throw refusal("expected str", path);
  const given = typeof input === "number" ? input : String(input);
  const time = name === "lifespan" ? parseTimespan(given) : parseTimestamp(given, reading.now);
  if (name !== "lifespan" && !TIME_FIELDS.has(name)) {
    // An attribute's type is not known here. A bare number would pass for microseconds, so it goes as text.
    return typeof time === "number" ? { given, asTime: time } : String(input);
  }
  if (typeof time === "number") return time;
  throw new HttpError(400, `Invalid value: \`${String(input).slice(0, 100)}' for field \`${name}': ${time}`);
}

function onlyEntry(input: unknown, path: Path): [string, unknown] {
  if (!isObject(input)) throw refusal("expected a dictionary", path);
  const entries = Object.entries(input);
  if (entries.length === 1) return entries[0];
  throw refusal(`length of value must be at ${entries.length === 0 ? "least" : "most"} 1`, path);
}

function readList<Item>(input: unknown, path: Path, read: (item: unknown, path: Path) => Item): Item[] {
  if (!Array.isArray(input)) throw refusal("expected a list", path);
  if (input.length === 0) throw refusal("length of value must be at least 1", path);
  return input.map((item, index) => read(item, [...path, index]));
}

function readTree(reading: Reading, input: unknown, above: Path, depth: number): ResourceFilter {
  if (depth > FILTER_LIMITS.depth) {
    throw invalidInput(`a filter has at most ${FILTER_LIMITS.depth} levels of nesting`, above);
  }
  const [spelling, operand] = onlyEntry(input, above);
  const op = OPERATORS.get(spelling);
  const path = [...above, spelling];
  if (!op) throw invalidInput("extra keys not allowed", path);
  if (op === "not") return { op, filter: readTree(reading, operand, path, depth + 1) };
  if (op === "and" || op === "or") {
    return { op, filters: readList(operand, path, (item, at) => readTree(reading, item, at, depth + 1)) };
  }
  const [name, given] = onlyEntry(operand, path);
  const field = COMMON_FIELDS.get(name) ?? `attributes.${name}`;
  const value = (item: unknown, at: Path) => readValue(reading, name, item, at);
  if (op === "like" && name === "id") throw invalidInput("extra keys not allowed", [...path, name]);
  if (op === "in") return { op, field, values: readList(given, [...path, name], value) };
  return { op, field, value: value(given, [...path, name]) };
}

const isEmpty = (input: unknown) => isObject(input) && Object.keys(input).length === 0;

/** A search as a JSON tree or a filter string. `{}` matches everything; relative times count from `now`. */
export function parseFilter(input: unknown, caller: Caller, now: Micros = systemClock()): ResourceFilter {
  if (isEmpty(input)) return { op: "and", filters: [] };
  return readTree({ caller, now, values: 0 }, typeof input === "string" ? parseFilterText(input) : input, [], 0);
}

/** The search in the request's body or, without a body, in its `filter` argument. An empty one counts as none. */
export function readFilter({ core, caller, request, query }: Exchange): ResourceFilter | undefined {
  const hasBody = Buffer.isBuffer(request.body) && request.body.length > 0;
  const input = hasBody ? readJson(request) : query.get("filter") || {};
  return isEmpty(input) ? undefined : parseFilter(input, caller, core.clock());
}
