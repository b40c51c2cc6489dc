// A rule as it is typed. One shape serves every type, so that a change of type keeps what still applies.
import { type AlarmType, RULE_SCHEMAS, type Term } from "@orzo/core/alarms/schemas";
import { InputError } from "../../../form/input-error.ts";
import { encodeDuration, parseDuration, SECOND } from "../../../time/duration.ts";

export const EMPTY_TERM: Term = { field: "", op: "eq", value: "", type: "" };

const TEXTS = {
  metric: "",
  meter_name: "",
  expression: "",
  resource_type: "",
  resource_id: "",
  aggregation_method: "mean",
  statistic: "avg",
  comparison_operator: "gt",
  threshold: "",
  evaluation_periods: "1",
  operator: "or",
  event_type: "",
};

export type RuleDraft = typeof TEXTS & {
  type: AlarmType;
  /** Also a rule on samples' `period`. */
  granularity: string;
  /** A `query` that is a search of resources. */
  query: string;
  /** A `query` of samples or events. */
  terms: Term[];
  groupby: string;
  metrics: string[];
  alarm_ids: string[];
  parts: RuleDraft[];
  exclude_outliers: boolean;
  all_projects: boolean;
  reset_after: string;
  reset_on: { event_type: string; terms: Term[] };
};

export const spellSeconds = (seconds: unknown): string =>
  typeof seconds === "number" ? (seconds > 0 ? encodeDuration(seconds * SECOND) : "0") : "";

/** A bare number is seconds, as in Aodh. */
export function typedSeconds(field: string, text: string): number {
  const seconds = /^\s*\d+\s*$/.test(text) ? Number(text) : (parseDuration(text) ?? Number.NaN) / SECOND;
  if (!Number.isInteger(seconds)) throw new InputError(field, "Must be whole seconds or more, such as 30s, 5m or 1h");
  return seconds;
}

const fieldsOf = (value: unknown): Record<string, unknown> => (typeof value === "object" ? { ...value } : {});
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
const textOf = (value: unknown): string => (["string", "number"].includes(typeof value) ? String(value) : "");
const termsOf = (value: unknown): Term[] => listOf(value).map((term) => ({ ...EMPTY_TERM, ...fieldsOf(term) }));

/** `given` may come from an address, so it may be part of a rule, or anything else. */
export function draftOfRule(type: AlarmType, given: unknown = {}): RuleDraft {
  const rule = fieldsOf(given);
  const reset = fieldsOf(rule.reset_on);
  const texts = Object.entries(TEXTS).map(([field, usual]) => [field, textOf(rule[field]) || usual]);
  return {
    ...(Object.fromEntries(texts) as typeof TEXTS),
    ...(rule.and !== undefined && { operator: "and" }),
    type,
    granularity: spellSeconds(rule.granularity ?? rule.period) || "5m",
    query: textOf(rule.query),
    terms: termsOf(rule.query),
    groupby: listOf(rule.groupby).join(", "),
    metrics: listOf(rule.metrics).map(textOf),
    alarm_ids: listOf(rule.alarm_ids).map(textOf),
    parts: listOf(rule.and ?? rule.or).map((part) => {
      const type = textOf(fieldsOf(part).type);
      return draftOfRule(Object.hasOwn(RULE_SCHEMAS, type) ? (type as AlarmType) : "composite", part);
    }),
    exclude_outliers: rule.exclude_outliers === true,
    all_projects: rule.all_projects === true,
    reset_after: spellSeconds(rule.reset_after),
    reset_on: { event_type: textOf(reset.event_type), terms: termsOf(reset.query) },
  };
}

function eventRule({ event_type, terms, reset_after, reset_on, all_projects }: RuleDraft, path: string) {
  const resetType = reset_on.event_type.trim();
  return {
    event_type: event_type.trim(),
    query: terms,
    ...(reset_after.trim() && { reset_after: typedSeconds(`${path}.reset_after`, reset_after) }),
    ...(resetType && { reset_on: { event_type: resetType, query: reset_on.terms } }),
    ...(all_projects && { all_projects }),
  };
}

/** What the server takes as the rule. `path` is the draft's place in its form, for an `InputError`. */
export function ruleOfDraft(draft: RuleDraft, path = "rule"): object {
  const { type, operator, comparison_operator, threshold, evaluation_periods, resource_type } = draft;
  if (type === "event") return eventRule(draft, path);
  if (type === "combination") return { operator, alarm_ids: draft.alarm_ids };
  if (type === "composite") {
    const partAt = (part: RuleDraft, at: number) => ({
      ...(part.type !== "composite" && { type: part.type }),
      ...ruleOfDraft(part, `${path}.parts.${at}`),
    });
    return { [operator]: draft.parts.map(partAt) };
  }

  const granularity = typedSeconds(`${path}.granularity`, draft.granularity);
  const comparison = { comparison_operator, threshold, evaluation_periods };
  const query = draft.query.trim();
  if (type === "threshold") {
    const { meter_name, terms, statistic, exclude_outliers } = draft;
    return {
      ...comparison,
      period: granularity,
      meter_name: meter_name.trim(),
      query: terms,
      statistic,
      exclude_outliers,
    };
  }
  if (type === "aggregates_threshold") {
    const search = resource_type && { resource_type, query, groupby: draft.groupby.split(/[\s,]+/).filter(Boolean) };
    return { ...comparison, granularity, expression: draft.expression, ...search };
  }
  const reading = { ...comparison, granularity, aggregation_method: draft.aggregation_method.trim() };
  if (type === "gnocchi_aggregation_by_metrics_threshold") return { ...reading, metrics: draft.metrics };
  const named = { ...reading, metric: draft.metric.trim(), resource_type: resource_type || "generic" };
  return type === "gnocchi_resources_threshold" ? { ...named, resource_id: draft.resource_id } : { ...named, query };
}
