import type { Outputs } from "../../api/trpc.ts";
import { Sparkline } from "../../chart/sparkline.tsx";
import { formatExact, formatQuantity } from "../../format/quantity.ts";
import { Blank, type Column, DataTable, type Order } from "../../table/data-table.tsx";
import { RowLink } from "../../table/row-link.tsx";
import { Age } from "../../time/age.tsx";
import { resourceName, resourcePath } from "../resources/resource.ts";
import { metricName, metricPath } from "./metric.ts";

type Row = Outputs["metrics"]["list"]["metrics"][number];

const COLUMNS: Column<Row>[] = [
  {
    header: "Name",
    sortKey: "name",
    cell: (metric) => (
      <>
        <RowLink href={metricPath(metric.id)}>{metricName(metric)}</RowLink>
        {metric.resource && <p className="truncate text-muted text-xs lg:hidden">{resourceName(metric.resource)}</p>}
      </>
    ),
  },
  {
    header: "Resource",
    from: "lg",
    cell: ({ resource }) =>
      resource ? (
        <RowLink quiet href={resourcePath(resource.id)}>
          {resourceName(resource)}
        </RowLink>
      ) : (
        <Blank />
      ),
  },
  {
    header: "Unit",
    from: "xl",
    width: "w-26",
    cell: ({ unit }) => (unit ? <span className="text-muted">{unit}</span> : <Blank />),
  },
  {
    header: "Policy",
    from: "xl",
    width: "w-36",
    cell: ({ policy }) => (
      <span title={policy.name} className="text-muted">
        {policy.name}
      </span>
    ),
  },
  {
    header: "Last value",
    numeric: true,
    width: "w-32 sm:w-40",
    cell: ({ sparkline, unit }) =>
      sparkline ? (
        <span title={formatExact(sparkline.lastValue, unit) ?? undefined} className="font-medium">
          {formatQuantity(sparkline.lastValue, unit)}
        </span>
      ) : (
        <span className="text-muted">No measures</span>
      ),
  },
  {
    header: "Trend",
    from: "sm",
    width: "w-36",
    cell: ({ sparkline }) => sparkline && <Sparkline points={sparkline.points} />,
  },
  {
    header: "Measured",
    from: "xl",
    numeric: true,
    width: "w-34",
    cell: ({ sparkline }) => <span className="text-muted">{sparkline && <Age time={sparkline.newestAt} />}</span>,
  },
];

export function MetricsTable({
  metrics,
  ...sorting
}: {
  metrics: Row[];
  order: Order;
  onOrder: (order: Order) => void;
}) {
  return <DataTable label="Metrics" columns={COLUMNS} rows={metrics} keyOf={({ id }) => id} {...sorting} />;
}
