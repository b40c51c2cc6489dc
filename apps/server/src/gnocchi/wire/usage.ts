// A usage report as the REST API spells it, and as CSV. Times carry the offset of the report's time zone.
import { entryOf, formatIsoTime, formatNaiveTime, MINUTE, type Micros, offsetsIn, SECOND } from "@orzo/core";
import { type Cell, csvLine } from "@orzo/core/csv";
import type { Figures, UsageGroup, UsageLine, UsageReport } from "@orzo/core/query/usage";

/** Remembers its answers, since every group has the same times. */
function timeFormatIn(timeZone: string): (time: Micros) => string {
  const offsetAt = offsetsIn(timeZone);
  const spelled = new Map<Micros, string>();
  const spell = (time: Micros) => {
    const offset = offsetAt(time);
    if (offset % MINUTE !== 0 || time + offset < 0) return formatIsoTime(time);
    return `${formatNaiveTime(time + offset)}${offset < 0 ? "-" : "+"}${formatIsoTime(Math.abs(offset)).slice(11, 16)}`;
  };
  return (time) => entryOf(spelled, time, () => spell(time));
}

const figuresView = ({ value, coverage, marks }: Figures) => ({
  value,
  covered_seconds: coverage.covered / SECOND,
  missing_seconds: coverage.missing / SECOND,
  expired_seconds: coverage.expired / SECOND,
  unmetered_seconds: coverage.unmetered / SECOND,
  marks,
});

export function usageView(report: UsageReport) {
  const formatTime = timeFormatIn(report.timeZone);
  const keyView = (key: UsageGroup["key"]) => {
    const times = report.timeFields.filter((field) => typeof key[field] === "number");
    return { ...key, ...Object.fromEntries(times.map((field) => [field, formatTime(Number(key[field]))])) };
  };
  const lineView = (line: UsageLine) => ({
    ...figuresView(line),
    parts: report.split
      ? line.parts.map((part) => ({ start: formatTime(part.start), stop: formatTime(part.stop), ...figuresView(part) }))
      : undefined,
  });
  return {
    start: formatTime(report.start),
    stop: formatTime(report.stop),
    until: formatTime(report.until),
    time_zone: report.timeZone,
    split: report.split,
    groupby: report.groupBy,
    carry_forward_seconds: report.carryForward / SECOND,
    warnings: report.warnings,
    metrics: report.metrics.map((metric) => ({
      name: metric.name,
      kind: metric.kind,
      unit: metric.unit,
      metric_unit: metric.metricUnit,
      ...lineView(metric),
      groups: metric.groups.map((group) => ({
        group: keyView(group.key),
        resource_name: group.resource?.name,
        resources: group.resources,
        ...lineView(group),
      })),
    })),
  };
}

export type UsageView = ReturnType<typeof usageView>;

const TIMES = ["covered_seconds", "missing_seconds", "expired_seconds", "unmetered_seconds"] as const;

/** A row for each metric, group and part, and none for totals, so that a column can be summed. */
export function usageCsv({ start, until, groupby, metrics }: UsageView): string {
  const named = groupby.includes("id");
  const lines = [
    csvLine([
      "metric",
      "kind",
      ...groupby,
      ...(named ? ["resource_name"] : []),
      "start",
      "stop",
      "value",
      "unit",
      ...TIMES,
      "marks",
    ]),
  ];
  for (const { name, kind, unit, groups } of metrics) {
    for (const group of groups) {
      const key = groupby
        .map((field) => group.group[field])
        .map((it): Cell => (typeof it === "boolean" ? String(it) : it));
      if (named) key.push(group.resource_name ?? null);
      for (const part of group.parts ?? [{ ...group, start, stop: until }]) {
        const times = TIMES.map((column) => part[column]);
        lines.push(
          csvLine([name, kind, ...key, part.start, part.stop, part.value, unit, ...times, part.marks.join(" ")]),
        );
      }
    }
  }
  return lines.join("");
}
