import { useMemo } from "react";
import type { Span } from "../time/range.ts";
import { useZone } from "../time/use-zone.ts";
import { useWidth } from "../ui/use-width.ts";
import { type Layout, layOut, xOf, yOf } from "./layout.ts";
import { Plot } from "./plot.tsx";
import { PointerLayer } from "./pointer-layer.tsx";
import { colourOf, type Series } from "./series.ts";
import { type Block, stack } from "./stack.ts";

/** Wide enough for most, so that the bars of charts above one another line up. */
const AXIS_WIDTH = 73;
const NO_LINES: Series[] = [];

function pathOf(blocks: Block[], layout: Layout): string {
  const outline = ({ start, stop, low, high }: Block) => {
    const [left, right] = [xOf(layout, start), xOf(layout, stop)];
    const gap = right - left < 4 ? 0 : Math.min(4, (right - left) / 10);
    return `M${left + gap},${yOf(layout, low)}V${yOf(layout, high)}H${right - gap}V${yOf(layout, low)}Z`;
  };
  return blocks.map(outline).join("");
}

interface StackedChartProps {
  label: string;
  /** Ascending. */
  bars: Span[];
  /** Each has a point at the start of every bar. */
  series: Series[];
  span: Span;
  unit: string | null;
  height: number;
  onZoom: (span: Span) => void;
}

/** Amounts that add up, as a bar for each stretch of time. */
export function StackedChart({ label, bars, series, span, unit, height, onZoom }: StackedChartProps) {
  const zone = useZone();
  const [ref, width] = useWidth();
  const { layout, paths } = useMemo(() => {
    const { blocks, ends } = stack(series, bars);
    const layout = layOut(
      { series: [{ name: "", points: ends }], span, unit, axisWidth: AXIS_WIDTH },
      zone,
      width,
      height,
    );
    return { layout, paths: blocks.map((its) => pathOf(its, layout)) };
  }, [series, bars, span, unit, zone, width, height]);
  return (
    <div ref={ref} className="relative" style={{ height }}>
      {width > 0 && (
        <>
          <Plot series={NO_LINES} layout={layout} />
          <svg aria-hidden="true" className="absolute" style={layout.plot} shapeRendering="crispEdges">
            {series.map(({ name, colour }, at) => (
              <path key={name} d={paths[at]} fill={colour ?? colourOf(at)} fillOpacity={0.85} />
            ))}
          </svg>
          <PointerLayer label={label} series={series} bars={bars} unit={unit} layout={layout} onZoom={onZoom} />
        </>
      )}
    </div>
  );
}
