import { type Figures, USAGE_MARKS, type UsageReport } from "@orzo/core/query/usage/schemas";
import { Blank, type Column, DataTable } from "../../table/data-table.tsx";
import { Pager } from "../../table/pager.tsx";
import { RowButton } from "../../table/row-button.tsx";
import { RowLink } from "../../table/row-link.tsx";
import { Card } from "../../ui/card.tsx";
import { resourcePath } from "../resources/resource.ts";
import type { AddressProps } from "./address.ts";
import { formatAmount, formatCoverage, hasGaps, type Row, unitFor } from "./report.ts";

const PAGE_SIZE = 50;
const REMS_PER_COLUMN = 11;

const FIELD_LABELS = new Map(Object.entries({ project_id: "Project", user_id: "User", id: "Resource" }));

export const fieldLabel = (field: string): string => FIELD_LABELS.get(field) ?? field;

function Amount({ figures, divisor, unit }: { figures?: Figures; divisor: number; unit: string | null }) {
  if (!figures) return <Blank />;
  const { value, coverage, marks } = figures;
  const notes = [...(coverage.missing > 0 ? [`${formatCoverage(coverage)} covered`] : []), ...marks];
  return (
    <>
      <span title={`${value} ${unit ?? ""}`}>{formatAmount(value / divisor)}</span>
      {notes.length > 0 && (
        <p className={`font-normal text-xs ${hasGaps(coverage) || marks.length > 0 ? "text-warn" : "text-muted"}`}>
          {notes.join(", ")}
        </p>
      )}
    </>
  );
}

export function UsageTable({ report, rows, address, onChange }: AddressProps & { report: UsageReport; rows: Row[] }) {
  const { metrics, groupBy } = report;
  const { within, sort, descending, after } = address;

  function label({ key, label, resource }: Row) {
    if (!resource) {
      return (
        <RowButton onClick={() => onChange({ within: { ...within, ...key }, group: ["id"] }, { scroll: true })}>
          {label}
        </RowButton>
      );
    }
    return (
      <>
        <RowLink href={resourcePath(resource.id)}>{label}</RowLink>
        <p className="truncate text-muted text-xs">{resource.type}</p>
      </>
    );
  }

  const columns: Column<Row>[] = [
    { header: groupBy.map(fieldLabel).join(", ") || "Group", sortKey: "", cell: label, total: "Total" },
    ...metrics.map((metric, at) => {
      const { divisor, unit } = unitFor(metric);
      const isShared = metrics.some((other) => other !== metric && other.name === metric.name);
      return {
        header: isShared ? `${metric.name} (${metric.kind}, ${metric.unit})` : metric.name,
        note: unit,
        sortKey: metric.name,
        numeric: true,
        wraps: true,
        cell: ({ cells }: Row) => <Amount figures={cells[at]} divisor={divisor} unit={metric.unit} />,
        total: <Amount figures={metric} divisor={divisor} unit={metric.unit} />,
      };
    }),
  ];

  const sorted = metrics.findIndex(({ name }) => name === sort);
  const sizeOf = ({ cells }: Row) => cells[sorted]?.value ?? -Number.MAX_VALUE;
  const ordered = rows.toSorted((a, b) => sizeOf(a) - sizeOf(b));
  if (descending) ordered.reverse();
  const first = Math.min(after.length, Math.ceil(rows.length / PAGE_SIZE) - 1) * PAGE_SIZE;
  const marks = [...new Set(metrics.flatMap((metric) => metric.marks))];

  return (
    <Card className="overflow-hidden">
      <div className="overflow-x-auto">
        <div style={{ minWidth: `${columns.length * REMS_PER_COLUMN}rem` }}>
          <DataTable
            label="Usage"
            columns={columns}
            rows={ordered.slice(first, first + PAGE_SIZE)}
            keyOf={({ id }) => id}
            order={{ key: sort ?? "", descending }}
            // Of amounts, the largest are wanted first.
            onOrder={({ key, ...order }) =>
              onChange({ sort: key || null, descending: key !== "" && key !== sort ? true : order.descending })
            }
          />
        </div>
      </div>
      <Pager
        trail={after}
        next={first + PAGE_SIZE < rows.length ? String(first + PAGE_SIZE) : null}
        onChange={(after) => onChange({ after })}
      />
      {marks.length > 0 && (
        <dl className="grid gap-1 border-t px-4 py-3 text-muted text-xs">
          {marks.map((mark) => (
            <div key={mark} className="flex gap-2">
              <dt className="text-warn">{mark}</dt>
              <dd>{USAGE_MARKS[mark]}</dd>
            </div>
          ))}
        </dl>
      )}
    </Card>
  );
}
