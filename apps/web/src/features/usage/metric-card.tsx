import type { Coverage, UsageReport } from "@orzo/core/query/usage/schemas";
import { useMemo } from "react";
import { Legend, useIsolation } from "../../chart/legend.tsx";
import { StackedChart } from "../../chart/stacked-chart.tsx";
import { formatNumber, formatQuantity } from "../../format/quantity.ts";
import { HOUR } from "../../time/duration.ts";
import type { Span } from "../../time/range.ts";
import { Card } from "../../ui/card.tsx";
import { Status } from "../../ui/status.tsx";
import { formatAmount, formatCoverage, hasGaps, type Row, seriesOf, unitFor } from "./report.ts";

const inHours = (time: number) => (time < HOUR ? formatQuantity(time, "µs") : `${formatNumber(time / HOUR)} h`);

function describeGaps({ missing, expired, unmetered }: Coverage): string {
  const causes = [
    expired > 0 && `${inHours(expired)} expired`,
    unmetered > 0 && `${inHours(unmetered)} without the metric`,
  ].filter(Boolean);
  return `No data for ${inHours(missing)} of resource time${causes.length > 0 ? ` (${causes.join(", ")})` : ""}`;
}

interface MetricCardProps {
  report: UsageReport;
  rows: Row[];
  /** The metric's place in the report. */
  column: number;
  onRange: (span: Span) => void;
}

/** A metric's total and coverage, and if the report is split, its groups over time. */
export function MetricCard({ report, rows, column, onRange }: MetricCardProps) {
  const metric = report.metrics[column];
  const { name, value, coverage, marks } = metric;
  const { divisor, unit } = unitFor(metric);
  const series = useMemo(() => seriesOf(report, rows, column), [report, rows, column]);
  const isolation = useIsolation(series);
  return (
    <Card
      title={<span className="wrap-anywhere">{name}</span>}
      aside={
        <p className="shrink-0 text-muted">
          <b className="font-semibold text-base text-ink tabular-nums leading-5">{formatAmount(value / divisor)}</b>{" "}
          {unit}
        </p>
      }
      className="flex flex-col"
    >
      {report.split && (
        <>
          <StackedChart
            label={name}
            bars={report.parts}
            series={series.filter((one) => isolation.isShown(one.name))}
            span={report}
            unit={unit}
            height={190}
            onZoom={onRange}
          />
          <Legend entries={series} isolation={isolation} />
        </>
      )}
      <p className="mt-auto flex flex-wrap gap-x-3 border-t px-4 py-2 text-muted text-xs">
        <Status tone={hasGaps(coverage) ? "warn" : "good"}>{formatCoverage(coverage)} covered</Status>
        {coverage.missing > 0 && <span>{describeGaps(coverage)}</span>}
        {marks.length > 0 && <span className="ml-auto">Partly {marks.join(", ")}</span>}
      </p>
    </Card>
  );
}
