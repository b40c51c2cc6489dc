import { OrzoError, slices } from "../../base/index.ts";
import { DIALECTS, type Dialect } from "../dialects.ts";
import { allOf, anyOf, isAmong, isLike, join, raw, type Sql, sql } from "../listing/sql.ts";
import { canonicalUuid, isStorable } from "../text.ts";
import type { ResourceType } from "./attributes.ts";
import { type Field, fieldsOf } from "./fields.ts";
import { FILTER_LIMITS, type FilterValue, measureFilter, type ResourceFilter } from "./filter-tree.ts";

export type { ResourceFilter };

export type Condition = Extract<ResourceFilter, { field: string }>;

const invalid = (message: string) => new OrzoError("invalid", message, { field: ["filter"] });

const nameOf = ({ field }: Condition) => field.replace(/^attributes\./, "");

const asGiven = (value: FilterValue) => (typeof value === "object" && value !== null ? value.given : value);

const TRUTHS = new Map(Object.entries({ true: 1, false: 0, 1: 1, 0: 0 }));

/** The value as a field of this type holds it, if it can. */
function convert(value: FilterValue, type: Field["type"]): string | number | undefined {
  const given = asGiven(value);
  if (given === null) return undefined;
  switch (type) {
    case "string":
      return isStorable(String(given)) ? String(given) : undefined;
    case "uuid":
      return canonicalUuid(String(given)) ?? undefined;
    case "bool":
      return TRUTHS.get(String(given).toLowerCase());
    case "number":
      return String(given).trim() !== "" && Number.isFinite(Number(given)) ? Number(given) : undefined;
    case "datetime":
      if (typeof value === "object") return value?.asTime;
      return typeof value === "number" && Number.isSafeInteger(value) ? value : undefined;
  }
}

export function conditionSql(dialect: Dialect, { type, value: ordered, indexed }: Field, condition: Condition): Sql {
  const converted = (value: FilterValue, as = type) => {
    const result = convert(value, as);
    if (result !== undefined) return result;
    throw invalid(`Invalid value: \`${String(asGiven(value)).slice(0, 100)}' for field \`${nameOf(condition)}'`);
  };
  const isNull = sql`${indexed} IS NULL`;
  if (condition.op === "in") {
    const values = condition.values.filter((value) => value !== null).map((value) => converted(value));
    const among = isAmong(dialect, indexed, values);
    return values.length < condition.values.length ? sql`(${among} OR ${isNull})` : among;
  }
  const { op, value } = condition;
  if (op === "like") {
    if (type !== "string" && type !== "uuid") throw invalid(`like is for text, and ${nameOf(condition)} is a ${type}`);
    const pattern = String(converted(value, "string"));
    if (pattern.length <= FILTER_LIMITS.patternLength) return isLike(dialect, indexed, pattern);
    throw invalid(`A pattern has at most ${FILTER_LIMITS.patternLength} characters`);
  }
  if (value === null && op === "=") return isNull;
  if (value === null && op === "!=") return sql`${indexed} IS NOT NULL`;
  const operand = converted(value);
  // A number goes as text, so that it is read just as the stored JSON is.
  const bound =
    typeof operand === "string" ? operand : sql`CAST(${String(operand)} AS ${raw(DIALECTS[dialect].double)})`;
  if (op === "!=") return sql`(${indexed} <> ${bound} OR ${isNull})`;
  return sql`${op === "=" ? indexed : ordered} ${raw(op)} ${bound}`;
}

const MAX_CHAIN = 50;

/** SQLite allows neither many brackets within each other nor long chains without any. */
function chain(conditions: Sql[], operator: string): Sql {
  const group = (some: Sql[]) => join(some, operator, "(", ")");
  return group(conditions.length > MAX_CHAIN ? Array.from(slices(conditions, MAX_CHAIN), group) : conditions);
}

/** Checks a filter's size, and joins what `translateCondition` makes of each of its conditions. */
export function treeSql(filter: ResourceFilter, translateCondition: (condition: Condition) => Sql): Sql {
  const size = measureFilter(filter);
  if (typeof size === "string") throw invalid(`Invalid filter: ${size}`);
  const translate = (node: ResourceFilter): Sql => {
    if (node.op === "not") return sql`NOT ${translate(node.filter)}`;
    if (!("filters" in node)) return translateCondition(node);
    if (node.filters.length === 0) return node.op === "and" ? allOf([]) : anyOf([]);
    return chain(node.filters.map(translate), node.op === "and" ? " AND " : " OR ");
  };
  return sql`(${translate(filter)})`;
}

/**
 * A condition on the resource `r` of this type and its revision `v`. As in Gnocchi, a field without a value passes
 * "= null" and "!= VALUE", and no other comparison, negated or not. `runSearch` also limits the time that it takes.
 */
export function filterSql(dialect: Dialect, type: ResourceType, filter: ResourceFilter): Sql {
  const fields = fieldsOf(dialect, type);
  return treeSql(filter, (condition) => {
    const field = fields.get(condition.field);
    if (!field) throw invalid(`Resource type ${type.name} has no ${nameOf(condition).slice(0, 100)} attribute`);
    return conditionSql(dialect, field, condition);
  });
}
