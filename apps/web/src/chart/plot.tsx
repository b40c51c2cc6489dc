import { memo } from "react";
import { Area, AreaChart, CartesianGrid, XAxis, YAxis } from "recharts";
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

/** Draws axes and lines, and nothing that follows the pointer: moving it never redraws them. */
export const Plot = memo(function Plot({ series, layout }: { series: Series[]; layout: Layout }) {
  const { width, height, plot, span, extent } = layout;
  return (
    <div aria-hidden="true" className="pointer-events-none absolute tabular-nums">
      {/* Fainter the more there are, so that bands on top of one another don't drown the lines. */}
      <svg aria-hidden="true" className="absolute" style={{ ...plot, opacity: 0.07 + 0.13 / series.length }}>
        {series.map(
          ({ name, band, colour }, index) =>
            band && (
              <path
                key={name}
                data-band
                d={bandPath(band, layout)}
                color={colour ?? colourOf(index)}
                fill="currentColor"
                stroke="currentColor"
                fillOpacity={0.8}
              />
            ),
        )}
      </svg>
      <AreaChart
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
        <YAxis {...axisProps(layout.valueTicks)} domain={extent} width={plot.left} tickSize={4} />
        {series.map(({ name, points, band, colour }, index) => (
          <Area
            key={name}
            data={points}
            dataKey={amountOf}
            stroke={colour ?? colourOf(index)}
            strokeWidth={points.length > plot.width / 2 ? 1 : 1.5}
            strokeLinejoin="round"
            fill={colour ?? colourOf(index)}
            // A filled area reads as an amount, which is true only of one series on an axis from zero.
            fillOpacity={series.length === 1 && !band && extent[0] === 0 ? 0.09 : 0}
            activeDot={false}
            isAnimationActive={false}
          />
        ))}
      </AreaChart>
      <svg aria-hidden="true" className="absolute overflow-visible" style={plot}>
        {series.map(({ name, points, colour }, index) => (
          <g key={name} fill={colour ?? colourOf(index)}>
            {loneMeasures(points).map(([time, value]) => (
              <circle key={time} cx={xOf(layout, time)} cy={yOf(layout, value)} r={2.5} />
            ))}
          </g>
        ))}
      </svg>
    </div>
  );
});
