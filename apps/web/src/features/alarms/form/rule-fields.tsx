import { type AlarmType, SAMPLE_STATISTICS } from "@orzo/core/alarms/schemas";
import dynamic from "next/dynamic";
import type { ReactNode } from "react";
import { useWatch } from "react-hook-form";
import { CheckboxField, Field, SelectField } from "../../../form/fields.tsx";
import { useMay } from "../../session/use-may.ts";
import { COMPARISONS, optionsOf, TYPE_LABELS } from "../alarm.ts";
import { Rows } from "./rows.tsx";
import { draftOfRule } from "./rule-draft.ts";
import {
  AlarmsField,
  MetricNameField,
  MetricsField,
  ResourceField,
  ResourceTypeField,
  TermRows,
} from "./source-fields.tsx";

const ExpressionField = dynamic(async () => (await import("./expression-field.tsx")).ExpressionField, {
  ssr: false,
  loading: () => <div className="h-20 rounded-md bg-wash" />,
});

const TYPES = optionsOf(TYPE_LABELS);
const PART_TYPES = TYPES.filter(({ value }) => value !== "combination" && value !== "event");
const STATISTICS = SAMPLE_STATISTICS.map((value) => ({ value, label: value }));
const EMPTY_PART = draftOfRule("gnocchi_resources_threshold");

export const Pair = ({ children }: { children: ReactNode }) => (
  <div className="grid grid-cols-1 gap-3 sm:grid-cols-2">{children}</div>
);

interface RuleFieldsProps {
  /** The place of a `RuleDraft` in the form. */
  path: string;
  /** Of a composite rule. */
  isPart?: boolean;
  /** Says what the threshold is counted in. */
  thresholdHint?: string;
}

export function RuleFields({ path, isPart, thresholdHint }: RuleFieldsProps) {
  const type: AlarmType = useWatch({ name: `${path}.type` });
  const hasThreshold = type !== "event" && type !== "combination" && type !== "composite";
  return (
    <>
      <SelectField name={`${path}.type`} label="Watch" options={isPart ? PART_TYPES : TYPES} />
      <SourceFields key={type} path={path} type={type} />
      {hasThreshold && (
        <>
          <Pair>
            <SelectField
              name={`${path}.comparison_operator`}
              label="Fire when it is"
              options={optionsOf(COMPARISONS)}
            />
            <Field name={`${path}.threshold`} label="Threshold" hint={thresholdHint} />
          </Pair>
          <Pair>
            <Field
              name={`${path}.granularity`}
              label="Period"
              hint={type !== "threshold" && "A granularity that is kept."}
            />
            <Field name={`${path}.evaluation_periods`} label="Periods in a row" inputMode="numeric" />
          </Pair>
        </>
      )}
    </>
  );
}

function SourceFields({ path, type }: { path: string; type: AlarmType }) {
  const may = useMay();
  const resourceType: string = useWatch({ name: `${path}.resource_type` });
  const resetType: string = useWatch({ name: `${path}.reset_on.event_type` });
  const metric = <MetricNameField name={`${path}.metric`} resourceType={resourceType} />;
  const method = <Field name={`${path}.aggregation_method`} label="Method" hint="Such as mean, max or rate:mean." />;
  const filter = <Field name={`${path}.query`} label="Filter" placeholder={'server_group = "web"'} />;
  const operator = (what: string) => (
    <SelectField
      name={`${path}.operator`}
      label="Fire when"
      options={optionsOf({ or: `Any of the ${what} fires`, and: `All of the ${what} fire` })}
    />
  );
  switch (type) {
    case "gnocchi_resources_threshold":
      return (
        <>
          <Pair>
            <ResourceField name={`${path}.resource_id`} />
            <ResourceTypeField name={`${path}.resource_type`} label="Its type" />
          </Pair>
          <Pair>
            {metric}
            {method}
          </Pair>
        </>
      );
    case "gnocchi_aggregation_by_resources_threshold":
      return (
        <>
          <Pair>
            <ResourceTypeField name={`${path}.resource_type`} label="Resources" />
            {filter}
          </Pair>
          <Pair>
            {metric}
            {method}
          </Pair>
        </>
      );
    case "gnocchi_aggregation_by_metrics_threshold":
      return (
        <>
          <MetricsField name={`${path}.metrics`} />
          {method}
        </>
      );
    case "aggregates_threshold":
      return (
        <>
          <ExpressionField name={`${path}.expression`} resourceType={resourceType || null} />
          <Pair>
            <ResourceTypeField name={`${path}.resource_type`} label="Resources" none="None: metrics by id" />
            {resourceType && <Field name={`${path}.groupby`} label="Group by" placeholder="project_id, host" />}
          </Pair>
          {resourceType && filter}
        </>
      );
    case "threshold":
      return (
        <>
          <Pair>
            <Field name={`${path}.meter_name`} label="Meter" placeholder="image.download" />
            <SelectField name={`${path}.statistic`} label="Statistic" options={STATISTICS} />
          </Pair>
          <TermRows name={`${path}.terms`} label="Samples that count" example="resource_id" />
          <CheckboxField name={`${path}.exclude_outliers`} label="Leave out periods with unusual numbers of samples" />
        </>
      );
    case "composite":
      return (
        <>
          {operator("rules")}
          <Rows name={`${path}.parts`} label="Rules" noun="rule" none="Add at least one." empty={EMPTY_PART} boxed>
            {(part) => <RuleFields path={part} isPart />}
          </Rows>
        </>
      );
    case "combination":
      return (
        <>
          {operator("alarms")}
          <AlarmsField name={`${path}.alarm_ids`} />
        </>
      );
    case "event":
      return (
        <>
          <Field name={`${path}.event_type`} label="Event type" hint="A type, or a pattern such as compute.*.error." />
          <TermRows name={`${path}.terms`} label="Events that count" example="traits.state" />
          {may.spanProjects && <CheckboxField name={`${path}.all_projects`} label="Hear all projects' events" />}
          <Pair>
            <Field
              name={`${path}.reset_after`}
              label="Recover after"
              placeholder="Never"
              hint="A time without the event."
            />
            <Field name={`${path}.reset_on.event_type`} label="Recover at the event" placeholder="None" />
          </Pair>
          {resetType && (
            <TermRows name={`${path}.reset_on.terms`} label="Events that count for recovery" example="traits.state" />
          )}
        </>
      );
  }
}
