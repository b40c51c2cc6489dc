import type { UsageReport } from "@orzo/core/query/usage/schemas";
import clsx from "clsx";
import { SearchX } from "lucide-react";
import { useMemo } from "react";
import { SharedCrosshair } from "../../chart/crosshair.tsx";
import type { Span } from "../../time/range.ts";
import { useZone } from "../../time/use-zone.ts";
import { Card } from "../../ui/card.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Notice } from "../../ui/notice.tsx";
import type { AddressProps } from "./address.ts";
import { MetricCard } from "./metric-card.tsx";
import { rowsOf } from "./report.ts";
import { UsageTable } from "./usage-table.tsx";

export function ReportView(props: AddressProps & { report: UsageReport; onRange: (span: Span) => void }) {
  const { report, onRange, ...controls } = props;
  const { metrics, warnings } = report;
  const zone = useZone();
  const rows = useMemo(() => rowsOf(report, zone), [report, zone]);
  if (rows.length === 0) {
    return (
      <Card className="h-96">
        <EmptyState icon={SearchX} title="No usage in this period">
          No resource with {controls.address.metrics.join(" or ")} lived in it. Try another period, or a wider filter.
        </EmptyState>
      </Card>
    );
  }
  return (
    <>
      {warnings.length > 0 && (
        <Notice tone="warn">
          {warnings.map((warning) => (
            <p key={warning}>{warning}</p>
          ))}
        </Notice>
      )}
      <SharedCrosshair>
        <div className={clsx("grid grid-cols-1 gap-4", metrics.length > 1 && "lg:grid-cols-2")}>
          {metrics.map(({ name, kind, unit }, column) => (
            <MetricCard key={`${name} ${kind} ${unit}`} report={report} rows={rows} column={column} onRange={onRange} />
          ))}
        </div>
      </SharedCrosshair>
      <UsageTable report={report} rows={rows} {...controls} />
    </>
  );
}
