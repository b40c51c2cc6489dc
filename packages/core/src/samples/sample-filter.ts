// Filters as conditions on the sample `s`, its stream `t` and its metadata `m`.
import type { Caller, TimeRange } from "../base/index.ts";
import { groupBy } from "../base/index.ts";
import { DIALECTS, type Dialect, type JsonKind } from "../indexer/dialects.ts";
import { allOf, anyOf, join, raw, type Sql, sql } from "../indexer/listing/sql.ts";
import { TESTS_PER_STATEMENT } from "../indexer/listing/time-limit.ts";
import { type Field, fieldOf } from "../indexer/resources/fields.ts";
import { type Condition, conditionSql, treeSql } from "../indexer/resources/filter.ts";
import type { FilterValue } from "../indexer/resources/filter-tree.ts";
import { conditionsOf, partsOf, searchableKey, splitTime, unknownField, wholeOf } from "./conditions.ts";
import type { Filter } from "./schemas.ts";
import { streamScope } from "./scope.ts";

const METADATA = "metadata.";

/** A key with more steps is looked for only wholly nested and wholly flat. */
const MAX_MIXED_STEPS = 4;

const COLUMNS = new Map<string, [column: string, type: Field["type"]]>([
  ["name", ["t.meter", "string"]],
  ["type", ["t.type", "string"]],
  ["unit", ["t.unit", "string"]],
  ["resource_id", ["t.resource_id", "string"]],
  ["user_id", ["t.user_id", "string"]],
  ["project_id", ["t.project_id", "string"]],
  ["source", ["t.source", "string"]],
  ["message_id", ["s.message_id", "string"]],
  ["message_signature", ["s.signature", "string"]],
  ["volume", ["s.volume", "number"]],
  ["timestamp", ["s.taken_at", "datetime"]],
  ["recorded_at", ["s.recorded_at", "datetime"]],
]);

export const JOIN_METADATA = sql`LEFT JOIN sample_metadata m ON m.id = s.metadata_id`;

export const isMetadata = (field: string): boolean => field.startsWith(METADATA);

export function sampleField(dialect: Dialect, name: string, input?: string): Field {
  const found = COLUMNS.get(name);
  if (!found) throw unknownField("Samples", name, input);
  const nullable = ["user_id", "project_id", "message_signature"].includes(name);
  return fieldOf(dialect, found[1], raw(found[0]), nullable);
}

/** Each dot may nest, or be part of a key, as in "user_metadata.stack" and "image.name". */
function pathsOf([first, ...more]: string[]): string[][] {
  if (more.length === 0) return [[first]];
  if (more.length >= MAX_MIXED_STEPS) return [[first, ...more], [[first, ...more].join(".")]];
  return pathsOf(more).flatMap(([next, ...rest]) => [
    [first, next, ...rest],
    [`${first}.${next}`, ...rest],
  ]);
}

export function metadataValue(dialect: Dialect, field: string, kind: JsonKind): Sql {
  const paths = pathsOf(searchableKey(field.slice(METADATA.length)).split(".").map(searchableKey));
  return sql`COALESCE(${join(paths.map((path) => DIALECTS[dialect].jsonOfKind(sql`m.content`, path, kind)))}, NULL)`;
}

const TYPE_OF_KIND = { text: "string", number: "number", boolean: "bool" } as const;

const kindOf = (value: FilterValue): JsonKind =>
  typeof value === "number" ? "number" : typeof value === "boolean" ? "boolean" : "text";

/** As on Ceilometer's SQL back ends, a sample without the key passes no comparison, negated or not. */
function metadataSql(dialect: Dialect, condition: Condition): Sql {
  const compare = (kind: JsonKind, narrowed: Condition) =>
    conditionSql(
      dialect,
      fieldOf(dialect, TYPE_OF_KIND[kind], metadataValue(dialect, condition.field, kind)),
      narrowed,
    );
  if (condition.op === "in") {
    return anyOf(
      Array.from(groupBy(condition.values, kindOf), ([kind, values]) => compare(kind, { ...condition, values })),
    );
  }
  const kind = kindOf(condition.value);
  return condition.op === "!=" ? sql`NOT (${compare(kind, { ...condition, op: "=" })})` : compare(kind, condition);
}

/** A filter and a caller's scope, taken apart by what can answer each part. */
export interface SamplePlan {
  /** On `t` alone; null if every stream passes. */
  streams: Sql | null;
  range: TimeRange;
  /** Whatever else is asked; null if nothing is. */
  rest: Sql | null;
  /** Joins `m` if `rest` needs it. */
  metadata: Sql;
  /** Whether it names the samples by their ids. */
  byId: boolean;
  /** How many samples one step may look at. */
  step: number;
}

export function planSamples(dialect: Dialect, caller: Caller, filter: Filter | undefined): SamplePlan {
  const translate = (filters: Filter[]) =>
    treeSql(wholeOf(filters), (condition) =>
      isMetadata(condition.field)
        ? metadataSql(dialect, condition)
        : conditionSql(dialect, sampleField(dialect, condition.field), condition),
    );
  const { range, rest: untimed } = splitTime(partsOf(filter), "timestamp");
  const isOfStream = (part: Filter) =>
    conditionsOf(part).every(({ field }) => COLUMNS.get(field)?.[0].startsWith("t."));
  const [ofStream, rest] = [untimed.filter(isOfStream), untimed.filter((part) => !isOfStream(part))];
  const streams = [...streamScope(caller), ...(ofStream.length > 0 ? [translate(ofStream)] : [])];
  const tests = rest.flatMap(conditionsOf);
  const ofMetadata = tests.filter(({ field }) => isMetadata(field));
  return {
    streams: streams.length > 0 ? allOf(streams) : null,
    range,
    rest: rest.length > 0 ? translate(rest) : null,
    metadata: ofMetadata.length > 0 ? JOIN_METADATA : sql``,
    byId: rest.some((part) => (part.op === "=" || part.op === "in") && part.field === "message_id"),
    // Reading JSON costs several times as much as any other test.
    step: Math.ceil(TESTS_PER_STATEMENT / (1 + tests.length + 4 * ofMetadata.length)),
  };
}

/** `allOf` those that are given. */
export const whereAll = (...conditions: (Sql | null)[]): Sql => allOf(conditions.filter((it) => it !== null));
