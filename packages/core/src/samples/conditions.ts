// What the filters of samples and of events have in common.
import { ALL_TIME, OrzoError, type TimeRange } from "../base/index.ts";
import { allOf, type Sql, sql } from "../indexer/listing/sql.ts";
import type { Condition } from "../indexer/resources/filter.ts";
import { isStorable } from "../indexer/text.ts";
import { integer } from "./reader.ts";
import type { Filter } from "./schemas.ts";

const MAX_KEY_LENGTH = 255;

/** The filters that must all hold. */
export function partsOf(filter: Filter | undefined): Filter[] {
  if (!filter) return [];
  return filter.op === "and" ? filter.filters.flatMap(partsOf) : [filter];
}

/** Puts parts together again, no deeper than they were. */
export const wholeOf = (parts: Filter[]): Filter => (parts.length === 1 ? parts[0] : { op: "and", filters: parts });

export function conditionsOf(filter: Filter): Condition[] {
  if (filter.op === "not") return conditionsOf(filter.filter);
  return "filters" in filter ? filter.filters.flatMap(conditionsOf) : [filter];
}

/** Takes out the parts that bound the time. */
export function splitTime(parts: Filter[], field: string): { range: TimeRange; rest: Filter[] } {
  const range = { ...ALL_TIME };
  const rest = parts.filter((part) => {
    if (!("value" in part) || part.field !== field || part.op === "!=" || part.op === "like") return true;
    const { op, value } = part;
    if (typeof value !== "number" || !Number.isSafeInteger(value)) return true;
    if (!op.startsWith("<")) range.start = Math.max(range.start, op === ">" ? value + 1 : value);
    if (!op.startsWith(">")) range.stop = Math.min(range.stop, op === "<" ? value : value + 1);
    return false;
  });
  return { range, rest };
}

export const within = (time: Sql, { start, stop }: TimeRange): Sql =>
  allOf([
    ...(Number.isFinite(start) ? [sql`${time} >= ${integer(start)}`] : []),
    ...(Number.isFinite(stop) ? [sql`${time} < ${integer(stop)}`] : []),
  ]);

/** A name that can stand in each database's JSON paths. */
export function searchableKey(key: string): string {
  if (key.length <= MAX_KEY_LENGTH && isStorable(key) && /^[^"\\\p{Cc}]+$/u.test(key)) return key;
  const rule = `1 to ${MAX_KEY_LENGTH} characters, and no double quote, backslash or control character`;
  throw new OrzoError("invalid", `A key to search by has ${rule}`, { field: ["filter"] });
}

export const unknownField = (subject: string, field: string, input = "filter") =>
  new OrzoError("invalid", `${subject} have no field ${field.slice(0, 100)}`, { field: [input] });
