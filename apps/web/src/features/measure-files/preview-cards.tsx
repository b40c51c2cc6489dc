import { formatCount } from "../../format/quantity.ts";
import { formatIso } from "../../format/time.ts";
import { Blank, type Column, DataTable } from "../../table/data-table.tsx";
import { RowLink } from "../../table/row-link.tsx";
import { HOUR } from "../../time/duration.ts";
import { inSeconds } from "../../time/range.ts";
import { Card } from "../../ui/card.tsx";
import { metricPath } from "../metrics/metric.ts";
import type { Report } from "./upload.ts";

const MAX_METRICS_SHOWN = 20;

export function PreviewCard({ report: { preview, metrics } }: { report: Report }) {
  const rows = preview.map((row, place) => ({ ...row, place }));
  const columns: Column<(typeof rows)[number]>[] = [
    { header: "Line", width: "w-20", cell: ({ line }) => <span className="text-muted tabular-nums">{line}</span> },
    {
      header: "Metric",
      cell: ({ series, metric }) => (
        <>
          {series || <Blank />} <span className="text-muted">{metric !== null && metrics[metric].resource}</span>
        </>
      ),
    },
    {
      header: "Time, in UTC",
      wraps: true,
      cell: ({ time }) => <span className="tabular-nums">{formatIso(time).replace("T", " ").slice(0, -1)}</span>,
    },
    { header: "Value", numeric: true, wraps: true, cell: ({ value }) => String(value) },
  ];
  return (
    <Card title="The first measures, as they will be stored" className="overflow-hidden">
      <DataTable label="The first measures" columns={columns} rows={rows} keyOf={({ place }) => String(place)} />
    </Card>
  );
}

export function MetricsCard({ report: { metrics, range, stored } }: { report: Report }) {
  const span = range ? inSeconds({ start: Math.max(range.first - HOUR, 0), stop: range.last + HOUR }) : undefined;
  const rows = metrics.slice(0, MAX_METRICS_SHOWN).map((row, place) => ({ ...row, place }));
  const columns: Column<(typeof rows)[number]>[] = [
    {
      header: "Metric",
      cell: ({ id, name }) =>
        id && stored ? (
          <RowLink href={metricPath(id, span)}>{name}</RowLink>
        ) : (
          <>
            {name} {!id && <span className="rounded bg-wash px-1.5 py-0.5 text-muted text-xs">new</span>}
          </>
        ),
    },
    { header: "Resource", cell: ({ resource }) => resource ?? <Blank /> },
    { header: "Measures", numeric: true, cell: ({ measures }) => measures.toLocaleString("en") },
  ];
  return (
    <Card title={stored ? "Where they went" : "Where they go"} className="overflow-hidden">
      <DataTable label="Metrics" columns={columns} rows={rows} keyOf={({ place }) => String(place)} />
      {metrics.length > rows.length && (
        <p className="border-t px-4 py-2 text-muted">
          And {formatCount(metrics.length - rows.length, "other metric")}.
        </p>
      )}
    </Card>
  );
}
