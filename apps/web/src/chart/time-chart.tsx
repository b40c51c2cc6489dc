import { type ReactNode, useMemo } from "react";
import type { Span } from "../time/range.ts";
import { useZone } from "../time/use-zone.ts";
import { useWidth } from "../ui/use-width.ts";
import { type ChartContent, type Layout, layOut } from "./layout.ts";
import { Plot } from "./plot.tsx";
import { PointerLayer } from "./pointer-layer.tsx";

interface TimeChartProps extends ChartContent {
  /** What it shows, for screen readers. */
  label: string;
  height: number;
  /** Drawn over the lines. */
  marks?: (layout: Layout) => ReactNode;
  onZoom: (span: Span) => void;
}

/** Series over time, as wide as its parent: straight segments, gaps left open, and no animation. */
export function TimeChart({ label, series, span, unit, axisWidth, including, height, marks, onZoom }: TimeChartProps) {
  const zone = useZone();
  const [ref, width] = useWidth();
  const layout = useMemo(
    () => layOut({ series, span, unit, axisWidth, including }, zone, width, height),
    [series, span, unit, axisWidth, including, zone, width, height],
  );
  return (
    <div ref={ref} className="relative" style={{ height }}>
      {width > 0 && (
        <>
          <Plot series={series} layout={layout} bare={Boolean(marks)} />
          {marks?.(layout)}
          <PointerLayer label={label} series={series} unit={unit} layout={layout} onZoom={onZoom} />
        </>
      )}
    </div>
  );
}
