// The way from a chart to the form for a new alarm, which its address fills in.
import { type AlarmType, ruleOfChart } from "@orzo/core/alarms/schemas";
import type { ChartQuery } from "@orzo/core/query/chart-query";
import { BellPlus } from "lucide-react";
import { type Micros, SECOND } from "../../time/duration.ts";
import { encodeRange, type Range } from "../../time/range.ts";
import { ButtonLink } from "../../ui/button.tsx";
import { suggestTitle } from "../explore/title.ts";
import type { Chart } from "../explore/use-answer.ts";
import { useMay } from "../session/use-may.ts";

const newAlarmPath = (name: string, type: AlarmType, rule: object, range: Range) =>
  `/alarms/new/?${new URLSearchParams({ name, type, rule: JSON.stringify(rule), range: encodeRange(range) })}`;

export const alarmOnChart = (query: ChartQuery, chart: Chart, range: Range, name = suggestTitle(query, chart)) =>
  newAlarmPath(name, "aggregates_threshold", ruleOfChart(query, chart.requests[0]), range);

interface Watched {
  id: string;
  name: string | null;
  resource: { id: string; name: string } | null;
}

/** Of one of Aodh's types, so that its client can show it too. */
export function alarmOnMetric({ id, name, resource }: Watched, method: string, granularity: Micros, range: Range) {
  const reading = { aggregation_method: method, granularity: granularity / SECOND };
  if (!resource || !name) {
    return newAlarmPath(name ?? "", "gnocchi_aggregation_by_metrics_threshold", { ...reading, metrics: [id] }, range);
  }
  const rule = { ...reading, metric: name, resource_type: "generic", resource_id: resource.id };
  return newAlarmPath(`${name} of ${resource.name}`, "gnocchi_resources_threshold", rule, range);
}

/** Absent for those who may not create alarms. With `about`, it is an icon that names its chart. */
export function CreateAlarmLink({ href, about }: { href: string; about?: string }) {
  if (!useMay().create) return null;
  const label = about && `Create alarm on ${about}`;
  return (
    <ButtonLink
      href={href}
      prefetch={false}
      {...(label && { "aria-label": label, title: label, variant: "ghost", className: "-my-1.5 -mr-2" })}
    >
      <BellPlus /> {!label && "Create alarm"}
    </ButtonLink>
  );
}
