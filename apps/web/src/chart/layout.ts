import type { Zone } from "../time/calendar.ts";
import type { Span } from "../time/range.ts";
import { type Tick, timeTicks, valueTicks } from "./axes.ts";
import { drawnPoints, extentOf, type Series } from "./series.ts";

/** Where everything on a chart goes, in pixels from its top left corner. */
export interface Layout {
  width: number;
  height: number;
  /** The part inside the axes. */
  plot: { left: number; top: number; width: number; height: number };
  span: Span;
  extent: [low: number, high: number];
  timeTicks: Tick[];
  valueTicks: Tick[];
}

export interface ChartContent {
  series: Series[];
  span: Span;
  unit: string | null;
  /** The least room for the value axis, in pixels: charts above one another line up by it. */
  axisWidth?: number;
  /** A value that the axis must reach, such as a threshold. */
  including?: number;
}

const INSET = { top: 10, right: 20, bottom: 26 };
const CHARACTER_WIDTH = 7;
const PIXELS_PER_TIME_TICK = 80;
const PIXELS_PER_VALUE_TICK = 36;

export function layOut(
  { series, span, unit, axisWidth = 44, including }: ChartContent,
  zone: Zone,
  width: number,
  height: number,
): Layout {
  const plotHeight = height - INSET.top - INSET.bottom;
  const extent = extentOf([...series.flatMap(drawnPoints), [span.start, including ?? null]]);
  const ticks = valueTicks(extent, unit, Math.min(6, plotHeight / PIXELS_PER_VALUE_TICK));
  const left = Math.max(axisWidth, 24 + CHARACTER_WIDTH * Math.max(...ticks.map(({ label }) => label.length)));
  const plotWidth = Math.max(1, width - left - INSET.right);
  return {
    width,
    height,
    plot: { left, top: INSET.top, width: plotWidth, height: plotHeight },
    span,
    extent: [ticks[0].value, ticks[ticks.length - 1].value],
    timeTicks: timeTicks(span, zone, plotWidth / PIXELS_PER_TIME_TICK),
    valueTicks: ticks,
  };
}

// These three measure from the plot's corner.

export const xOf = ({ plot, span }: Layout, time: number): number =>
  ((time - span.start) / (span.stop - span.start)) * plot.width;

export const yOf = ({ plot, extent: [low, high] }: Layout, value: number): number =>
  ((high - value) / (high - low)) * plot.height;

/** A place beyond the plot counts as its edge. */
export const timeAt = ({ plot, span }: Layout, x: number): number =>
  span.start + Math.min(1, Math.max(0, x / plot.width)) * (span.stop - span.start);
