import { ChartLine } from "lucide-react";
import { useMemo } from "react";
import type { Outputs } from "../../api/trpc.ts";
import { TimeChart } from "../../chart/time-chart.tsx";
import { inSeconds, type Span } from "../../time/range.ts";
import { useZone } from "../../time/use-zone.ts";
import { Button } from "../../ui/button.tsx";
import { EmptyState } from "../../ui/empty-state.tsx";
import { Notice } from "../../ui/notice.tsx";
import { whyEmpty } from "./why-empty.ts";

interface ChartViewProps {
  label: string;
  chart: Outputs["metrics"]["chart"];
  /** By metric id. A series without one is named by its method. */
  names?: Map<string, string>;
  height: number;
  onRange: (span: Span) => void;
}

/** Draws the server's answer, or says why there is nothing to draw. */
export function ChartView({ label, chart, names, height, onRange }: ChartViewProps) {
  const zone = useZone();
  const series = useMemo(
    () => chart.series.map(({ metricId, method, points }) => ({ name: names?.get(metricId) ?? method, points })),
    [chart, names],
  );
  const damaged = [...new Set(chart.series.flatMap(({ damagedObjects }) => damagedObjects))];
  const empty = series.every(({ points }) => points.length === 0) ? whyEmpty(chart.series[0], chart.span, zone) : null;
  const newest = empty?.newest;
  return (
    <>
      {damaged.length > 0 && (
        <Notice tone="bad" className="mx-4 mb-3">
          Measures may be missing, since these stored objects are damaged: {damaged.join(", ")}
        </Notice>
      )}
      {empty ? (
        <div className="grid" style={{ minHeight: height }}>
          <EmptyState
            icon={ChartLine}
            title={empty.title}
            action={newest && <Button onClick={() => onRange(inSeconds(newest))}>Show the newest</Button>}
          >
            {empty.detail}
          </EmptyState>
        </div>
      ) : (
        <TimeChart
          label={label}
          series={series}
          span={chart.span}
          unit={chart.series[0].unit}
          height={height}
          onZoom={onRange}
        />
      )}
    </>
  );
}
