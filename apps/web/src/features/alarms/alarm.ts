import { type AlarmType, type ComparisonOperator, type TypedRule, thresholdsOf } from "@orzo/core/alarms/schemas";
import type { Outputs } from "../../api/trpc.ts";
import { DAY, HOUR, SECOND } from "../../time/duration.ts";
import type { Range } from "../../time/range.ts";

export type Alarm = Outputs["alarms"]["get"];

export const PARENT = { label: "Alarms", href: "/alarms/" };

export const alarmPath = (id: string, page: "view" | "edit" = "view"): string =>
  `/alarms/${page}/?${new URLSearchParams({ id })}`;

export const TYPE_LABELS: Record<AlarmType, string> = {
  gnocchi_resources_threshold: "A metric of one resource",
  gnocchi_aggregation_by_resources_threshold: "A metric across resources",
  gnocchi_aggregation_by_metrics_threshold: "Chosen metrics",
  aggregates_threshold: "An expression",
  threshold: "Samples of a meter",
  composite: "Several rules",
  combination: "Other alarms",
  event: "An event",
};

export const COMPARISONS: Record<ComparisonOperator, string> = {
  gt: "above",
  ge: "at least",
  lt: "below",
  le: "at most",
  eq: "equal to",
  ne: "other than",
};

export const SIGNS: Record<ComparisonOperator, string> = { eq: "=", ne: "≠", gt: ">", ge: "≥", lt: "<", le: "≤" };

export const SEVERITY_LABELS = { low: "Low", moderate: "Moderate", critical: "Critical" };

export const ACTION_LISTS = [
  { list: "alarmActions", when: "When it fires" },
  { list: "okActions", when: "When it recovers" },
  { list: "insufficientDataActions", when: "When data is missing" },
] as const;

/** The options of a select, from labels by value. */
export const optionsOf = (labels: Record<string, string>) =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

/** Empty for a text that the server put in place of a missing description, if it says nothing or only ids. */
export const descriptionOf = ({ description, type }: Alarm): string =>
  description === `${type} alarm rule` || description.startsWith("Combined state of alarms ") ? "" : description;

/** A day, or for a rule with periods, 288 of its longest: a day of five-minute ones. */
export function rangeFor(rule: TypedRule): Range {
  const periods = thresholdsOf(rule).map(({ threshold: one }) => ("period" in one ? one.period : one.granularity));
  const hours = Math.ceil((288 * Math.max(...periods) * SECOND) / HOUR);
  return { last: periods.length > 0 ? Math.min(hours * HOUR, 90 * DAY) : DAY };
}
