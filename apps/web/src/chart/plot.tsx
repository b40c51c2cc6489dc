import { memo } from "react";
import { AreaChart, CartesianGrid, Curve, XAxis, YAxis } from "recharts";
import type { Tick } from "./axes.ts";
import { type Layout, xOf, yOf } from "./layout.ts";
import { type BandPoint, colourOf, loneMeasures, type Point, type Series } from "./series.ts";

const timeOf = (point: Point) => point[0];
const amountOf = (point: Point) => point[1];

const axisProps = (ticks: Tick[]) =>
  ({
    type: "number",
    ticks: ticks.map(({ value }) => value),
    tickFormatter: (value: number) => ticks.find((tick) => tick.value === value)?.label ?? "",
    tick: { fill: "var(--color-muted)", fontSize: 11 },
    interval: 0,
    tickLine: false,
    axisLine: false,
    allowDataOverflow: true,
  }) as const;

/** Along each stretch's highs, and back along its lows. */
function bandPath(band: BandPoint[][], layout: Layout): string {
  const at = (time: number, value: number) => `${xOf(layout, time).toFixed(1)},${yOf(layout, value).toFixed(1)}`;
  const outline = (run: BandPoint[]) => [
    ...run.map(([time, , high]) => at(time, high)),
    ...run.map(([time, low]) => at(time, low)).reverse(),
  ];
  return band.map((run) => `M${outline(run).join("L")}Z`).join("");
}

/** A bare curve: Recharts' `Area` would take every point through its store, which is slow for many series. */
function Line({
  points,
  colour,
  filled,
  layout,
}: {
  points: Point[];
  colour: string;
  filled: boolean;
  layout: Layout;
}) {
  const placed = points.map(([time, value]) => ({
    x: xOf(layout, time),
    y: value === null ? null : yOf(layout, value),
  }));
  return (
    <g fill={colour}>
      {filled && <Curve points={placed} baseLine={layout.plot.height} fill={colour} fillOpacity={0.09} stroke="none" />}
      <Curve
        className="recharts-area-curve"
        points={placed}
        fill="none"
        stroke={colour}
        strokeWidth={points.length > layout.plot.width / 2 ? 1 : 1.5}
        strokeLinejoin="round"
      />
      {loneMeasures(points).map(([time, value]) => (
        <circle key={time} cx={xOf(layout, time)} cy={yOf(layout, value)} r={2.5} />
      ))}
    </g>
  );
}

interface PlotProps {
  series: Series[];
  layout: Layout;
  /** Leaves the area under a line clear, for other marks. */
  bare?: boolean;
}

/** Draws axes and lines, and nothing that follows the pointer: moving it never redraws them. */
export const Plot = memo(function Plot({ series, layout, bare }: PlotProps) {
  const { width, height, plot, span, extent } = layout;
  const coloured = series.map((one, index) => ({ ...one, colour: one.colour ?? colourOf(index) }));
  // A filled area reads as an amount, which is true only of one series on an axis from zero.
  const filled = !bare && series.length === 1 && !series[0].band && extent[0] === 0;
  return (
    <div aria-hidden="true" className="pointer-events-none absolute tabular-nums">
      <AreaChart
        data={[
          [span.start, extent[0]],
          [span.stop, extent[1]],
        ]}
        width={width}
        height={height}
        margin={{ top: plot.top, right: width - plot.left - plot.width, bottom: 0, left: 0 }}
        accessibilityLayer={false}
      >
        <CartesianGrid vertical={false} stroke="var(--color-line)" syncWithTicks />
        <XAxis
          {...axisProps(layout.timeTicks)}
          dataKey={timeOf}
          domain={[span.start, span.stop]}
          height={height - plot.top - plot.height}
        />
        <YAxis {...axisProps(layout.valueTicks)} dataKey={amountOf} domain={extent} width={plot.left} tickSize={4} />
      </AreaChart>
      <svg aria-hidden="true" className="absolute overflow-visible" style={plot}>
        {/* Fainter the more there are, so that bands on top of one another don't drown the lines. */}
        <g opacity={0.07 + 0.13 / (series.length || 1)} fillOpacity={0.8}>
          {coloured.map(
            ({ name, band, colour }) =>
              band && <path key={name} data-band d={bandPath(band, layout)} fill={colour} stroke={colour} />,
          )}
        </g>
        {coloured.map(({ name, points, colour }) => (
          <Line key={name} points={points} colour={colour} filled={filled} layout={layout} />
        ))}
      </svg>
    </div>
  );
});
