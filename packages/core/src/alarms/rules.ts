// Each type's rule, with Aodh's field names and defaults. The console's forms use these, so nothing here may import Node or Prisma.
import { z } from "zod";
import { OrzoError } from "../base/errors.ts";
import { shortText, storableText, uuidText } from "../indexer/text.ts";
import { CHART_LIMITS } from "../query/explore/chart-query.ts";
import { parseExpression } from "../query/language/index.ts";
import { isAggregationMethod } from "../series/methods.ts";

export const RULE_LIMITS = {
  evaluationPeriods: 1440,
  seconds: 366 * 86_400,
  /** Of each metric, in one evaluation. */
  buckets: 100_000,
  metrics: 1000,
  searchLength: 16_384,
  terms: 50,
  /** Of a composite rule, or the alarms of a combination. */
  parts: 50,
  depth: 8,
};

const COMPARISON_OPERATORS = ["lt", "le", "eq", "ne", "ge", "gt"] as const;
export const SAMPLE_STATISTICS = ["max", "min", "avg", "sum", "count"] as const;
export const TERM_TYPES = ["", "string", "integer", "float", "boolean", "datetime"] as const;

/** Aodh's clients send some numbers as text. */
export const numeric = (schema: z.ZodNumber) =>
  z.preprocess((given: number | string) => (typeof given === "string" && given.trim() ? Number(given) : given), schema);

const name = shortText.min(1, "must not be empty");
const seconds = numeric(z.int().min(1).max(RULE_LIMITS.seconds));
const search = storableText.max(RULE_LIMITS.searchLength);

const termSchema = z.strictObject({
  field: name,
  op: z.enum(COMPARISON_OPERATORS).default("eq"),
  value: z.preprocess(
    (given: string | number | boolean) => (["number", "boolean"].includes(typeof given) ? String(given) : given),
    storableText.max(1024),
  ),
  type: z.enum(TERM_TYPES).default(""),
});

const terms = z.array(termSchema).max(RULE_LIMITS.terms).default([]);

const comparison = {
  comparison_operator: z.enum(COMPARISON_OPERATORS).default("eq"),
  threshold: numeric(z.number()),
  evaluation_periods: numeric(z.int().min(1).max(RULE_LIMITS.evaluationPeriods)).default(1),
};

const ofMeasures = {
  ...comparison,
  granularity: seconds.default(60),
  aggregation_method: shortText.refine(isAggregationMethod, "must be an aggregation method, such as mean or rate:mean"),
};

const expressionText = storableText.max(CHART_LIMITS.expression, { abort: true }).superRefine((text, context) => {
  try {
    parseExpression(text);
  } catch (error) {
    if (!(error instanceof OrzoError)) throw error;
    context.addIssue(error.message);
  }
});

/** The rules that compare series with a threshold. */
const THRESHOLD_RULES = {
  threshold: z.strictObject({
    ...comparison,
    meter_name: name,
    query: terms,
    statistic: z.enum(SAMPLE_STATISTICS).default("avg"),
    period: seconds.default(60),
    exclude_outliers: z.boolean().default(false),
  }),
  gnocchi_resources_threshold: z.strictObject({ ...ofMeasures, metric: name, resource_type: name, resource_id: name }),
  gnocchi_aggregation_by_metrics_threshold: z.strictObject({
    ...ofMeasures,
    metrics: z.array(uuidText).min(1).max(RULE_LIMITS.metrics),
  }),
  gnocchi_aggregation_by_resources_threshold: z.strictObject({
    ...ofMeasures,
    metric: name,
    resource_type: name,
    /** A search of the v1 API: JSON, or filter text. */
    query: search,
  }),
  aggregates_threshold: z
    .strictObject({
      ...comparison,
      granularity: seconds.default(60),
      expression: expressionText,
      /** With it, the expression names metrics of the resources that `query` finds; without it, metrics by id. */
      resource_type: name.optional(),
      query: search.default(""),
      groupby: z.array(name).max(CHART_LIMITS.groupBy).default([]),
    })
    .refine(({ resource_type, query, groupby }) => resource_type || (query === "" && groupby.length === 0), {
      error: "is needed with a query or a groupby",
      path: ["resource_type"],
    }),
};

type ThresholdType = keyof typeof THRESHOLD_RULES;
const THRESHOLD_TYPES = Object.keys(THRESHOLD_RULES) as ThresholdType[];

/** A threshold rule with its type inside, as a composite rule holds it. */
export type Threshold<Type extends ThresholdType = ThresholdType> = {
  [One in Type]: { type: One } & z.output<(typeof THRESHOLD_RULES)[One]>;
}[Type];
type NewThreshold = { [One in ThresholdType]: { type: One } & z.input<(typeof THRESHOLD_RULES)[One]> }[ThresholdType];

export type Composite<Leaf = Threshold> = { and: (Composite<Leaf> | Leaf)[] } | { or: (Composite<Leaf> | Leaf)[] };

function readComposite(input: unknown, context: z.RefinementCtx): Composite {
  let leaves = 0;
  const refuse = (message: string, path: PropertyKey[]) => {
    if (context.issues.length === 0) context.addIssue({ code: "custom", message, path });
    return z.NEVER;
  };
  const readLeaf = ({ type: given, ...rule }: Record<string, unknown>, path: PropertyKey[]): Threshold => {
    const type = THRESHOLD_TYPES.find((one) => one === given);
    if (!type) return refuse(`must be one of ${THRESHOLD_TYPES.join(", ")}`, [...path, "type"]);
    const { data, error } = THRESHOLD_RULES[type].safeParse(rule);
    return error
      ? refuse(error.issues[0].message, [...path, ...error.issues[0].path])
      : ({ type, ...data } as Threshold);
  };
  const read = (node: unknown, path: PropertyKey[]): Composite | Threshold => {
    if (typeof node !== "object" || node === null || Array.isArray(node)) return refuse("must be an object", path);
    const [[key, parts] = [], ...more] = Object.entries(node);
    const isJoin = (key === "and" || key === "or") && more.length === 0;
    if (!isJoin && path.length === 0) return refuse('must have one key, "and" or "or"', path);
    if (!isJoin) return ++leaves > RULE_LIMITS.parts ? tooMany() : readLeaf({ ...node }, path);
    if (path.length / 2 >= RULE_LIMITS.depth) return refuse(`has over ${RULE_LIMITS.depth} levels of nesting`, []);
    if (!Array.isArray(parts) || parts.length === 0) return refuse("must be a list of rules", [...path, key]);
    if (parts.length > RULE_LIMITS.parts) return tooMany();
    return { [key]: parts.map((part, at) => read(part, [...path, key, at])) } as Composite;
  };
  const tooMany = () => refuse(`has over ${RULE_LIMITS.parts} rules`, []);
  return read(input, []) as Composite;
}

const eventPattern = { event_type: name.default("*"), query: terms };

export const RULE_SCHEMAS = {
  ...THRESHOLD_RULES,
  composite: z.custom<Composite<NewThreshold>>().transform(readComposite),
  combination: z.strictObject({
    operator: z.enum(["and", "or"]).default("and"),
    alarm_ids: z
      .array(uuidText)
      .max(RULE_LIMITS.parts)
      .transform((ids) => [...new Set(ids)])
      .refine((ids) => ids.length > 1, "must have at least two different alarm ids"),
  }),
  event: z.strictObject({
    ...eventPattern,
    /** Goes back to `ok` once the event has not come for this many seconds. */
    reset_after: seconds.optional(),
    /** Goes back to `ok` at this event. */
    reset_on: z.strictObject({ ...eventPattern, event_type: name }).optional(),
    /** Hears every project's events. For an administrator's own alarms. */
    all_projects: z.boolean().optional(),
  }),
};

export type AlarmType = keyof typeof RULE_SCHEMAS;
export const ALARM_TYPES = Object.keys(RULE_SCHEMAS) as AlarmType[];

export type Rule<Type extends AlarmType> = z.output<(typeof RULE_SCHEMAS)[Type]>;
export type TypedRule = { [Type in AlarmType]: { type: Type; rule: Rule<Type> } }[AlarmType];
type NewTypedRule = {
  [Type in AlarmType]: { type: Type; rule: z.input<(typeof RULE_SCHEMAS)[Type]> };
}[AlarmType];
export type Term = z.output<typeof termSchema>;
export type ComparisonOperator = Term["op"];

/** An object of these fields, a `type` and that type's `rule`. */
export function withRule<Shape extends z.ZodRawShape>(shape: Shape) {
  const [first, ...rest] = ALARM_TYPES.map((type) =>
    z.strictObject({ ...shape, type: z.literal(type), rule: RULE_SCHEMAS[type] }),
  );
  const union: unknown = z.discriminatedUnion("type", [first, ...rest], {
    error: (issue) => (issue.code === "invalid_union" ? `must be one of ${ALARM_TYPES.join(", ")}` : undefined),
  });
  return union as z.ZodType<z.output<z.ZodObject<Shape>> & TypedRule, z.input<z.ZodObject<Shape>> & NewTypedRule>;
}

export const partsOf = (composite: Composite) => ("and" in composite ? composite.and : composite.or);

/** The thresholds in a rule, in order, each with its path from the rule. */
export function thresholdsOf({ type, rule }: TypedRule): { threshold: Threshold; path: (string | number)[] }[] {
  const under = (node: Composite | Threshold, path: (string | number)[]): ReturnType<typeof thresholdsOf> =>
    "type" in node
      ? [{ threshold: node, path }]
      : partsOf(node).flatMap((part, at) => under(part, [...path, "and" in node ? "and" : "or", at]));
  if (type === "event" || type === "combination") return [];
  return under(type === "composite" ? rule : ({ type, ...rule } as Threshold), []);
}
