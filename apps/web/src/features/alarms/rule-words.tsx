import {
  type Composite,
  partsOf,
  type Term,
  type Threshold,
  type TypedRule,
  thresholdsOf,
} from "@orzo/core/alarms/schemas";
import type { ReactNode } from "react";
import { describeDuration, SECOND } from "../../time/duration.ts";
import { COMPARISONS, SIGNS } from "./alarm.ts";
import { AlarmLink, MetricLink, ResourceLink, withLinks } from "./names.tsx";

const MOST_NAMED = 3;

const code = (text: ReactNode) => <code className="inline-block rounded bg-wash px-1 py-0.5 text-xs">{text}</code>;
const lasting = (seconds: number) => describeDuration(seconds * SECOND);

const where = (search: string) => search !== "" && <> where {code(search)}</>;
const spellTerms = (terms: Term[]) =>
  terms.map(({ field, op, value }) => `${field} ${SIGNS[op]} ${value}`).join(" and ");
const resources = (type: string) => (type === "generic" ? "all resources" : `the ${type} resources`);

function Watched({ rule }: { rule: Threshold }) {
  switch (rule.type) {
    case "threshold":
      return (
        <>
          the {rule.statistic} of the {code(rule.meter_name)} samples{where(spellTerms(rule.query))}
          {rule.exclude_outliers && ", without outliers,"}
        </>
      );
    case "gnocchi_resources_threshold":
      return (
        <>
          the {rule.aggregation_method} of {code(rule.metric)} on <ResourceLink id={rule.resource_id} />
        </>
      );
    case "gnocchi_aggregation_by_resources_threshold":
      return (
        <>
          the {rule.aggregation_method} of {code(rule.metric)} across {resources(rule.resource_type)}
          {where(rule.query)}
        </>
      );
    case "gnocchi_aggregation_by_metrics_threshold":
      return (
        <>
          the {rule.aggregation_method} of{" "}
          {rule.metrics.slice(0, MOST_NAMED).map((id, at) => [at > 0 && ", ", <MetricLink key={id} id={id} />])}
          {rule.metrics.length > MOST_NAMED && ` and ${rule.metrics.length - MOST_NAMED} more`}
        </>
      );
    case "aggregates_threshold":
      return (
        <>
          any series of {code(withLinks(rule.expression, MetricLink))}
          {rule.resource_type && ` over ${resources(rule.resource_type)}`}
          {where(rule.query)}
          {rule.groupby.length > 0 && `, grouped by ${rule.groupby.join(" and ")},`}
        </>
      );
  }
}

function Either({ all, parts }: { all: boolean; parts: ReactNode[] }) {
  return (
    <>
      <b className="font-semibold">{all ? "all" : "any"}</b> of these {all ? "hold" : "holds"}:
      <ul className="mt-1 grid list-disc gap-1 pl-5 marker:text-muted">
        {parts.map((part, at) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: the parts of a rule have only their places
          <li key={at}>{part}</li>
        ))}
      </ul>
    </>
  );
}

/** `numbered` are a composite's thresholds, in the order in which its reasons and charts count them. */
function condition(rule: Threshold | Composite, numbered: Threshold[] = []): ReactNode {
  if (!("type" in rule))
    return <Either all={"and" in rule} parts={partsOf(rule).map((part) => condition(part, numbered))} />;
  const period = lasting(rule.type === "threshold" ? rule.period : rule.granularity);
  return (
    <>
      {numbered.length > 0 && <span className="text-muted">Rule {numbered.indexOf(rule) + 1}: </span>}
      <Watched rule={rule} /> is{" "}
      <b className="font-semibold">
        {COMPARISONS[rule.comparison_operator]} {rule.threshold.toLocaleString("en", { maximumSignificantDigits: 21 })}
      </b>{" "}
      for {rule.evaluation_periods > 1 ? `${rule.evaluation_periods} periods in a row, each` : "one period"} of {period}
      .
    </>
  );
}

/** Completes "Fires when …". */
export function RuleWords({ alarm: { type, rule } }: { alarm: TypedRule }) {
  if (type === "composite")
    return condition(
      rule,
      thresholdsOf({ type, rule }).map(({ threshold }) => threshold),
    );
  if (type === "combination") {
    const parts = rule.alarm_ids.map((id) => [<AlarmLink key={id} id={id} />, " is firing."]);
    return <Either all={rule.operator === "and"} parts={parts} />;
  }
  if (type !== "event") return condition({ type, ...rule } as Threshold);
  return (
    <>
      an event {code(rule.event_type)} comes{rule.all_projects && " from any project"}
      {where(spellTerms(rule.query))}.{rule.reset_after && ` Recovers after ${lasting(rule.reset_after)} without one.`}
      {rule.reset_on && (
        <>
          {" "}
          Recovers at an event {code(rule.reset_on.event_type)}
          {where(spellTerms(rule.reset_on.query))}.
        </>
      )}
    </>
  );
}
