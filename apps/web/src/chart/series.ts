import type { Micros } from "../time/duration.ts";

/** A null value ends a line: the next point comes after a gap. */
export type Point = [time: Micros, value: number | null];
export type Measure = [time: Micros, value: number];

export type BandPoint = [time: Micros, low: number, high: number];

export interface Series {
  /** Unique within its chart. */
  name: string;
  /** Ascending. */
  points: Point[];
  /** By default, that of its place in the chart. */
  colour?: string;
  /** Shaded behind the line, in stretches without a gap. */
  band?: BandPoint[][];
}

const COLOURS = 6;

/** The theme's colours, and after them lighter and darker ones of nearby hues. */
export function colourOf(index: number): string {
  const base = `var(--color-series-${(index % COLOURS) + 1})`;
  const round = Math.floor(index / COLOURS);
  if (round === 0) return base;
  return `oklch(from ${base} calc(l + ${round % 2 ? 0.09 : -0.1}) c calc(h + ${round * 23}))`;
}

/** Everything that the value axis must hold. */
export const drawnPoints = ({ points, band = [] }: Series): Point[] => [
  ...points,
  ...band.flat().flatMap(([time, low, high]): Point[] => [
    [time, low],
    [time, high],
  ]),
];

const isMeasure = (point: Point | undefined): point is Measure => typeof point?.[1] === "number";

const measuresOf = (points: Point[]): Measure[] => points.filter(isMeasure);

/** The measures with a gap on both sides, which a line would not show. */
export const loneMeasures = (points: Point[]): Measure[] =>
  measuresOf(points.filter((_, index) => !isMeasure(points[index - 1]) && !isMeasure(points[index + 1])));

/** The least and greatest value; [Infinity, -Infinity] when there is none. */
export function extentOf(points: Point[]): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (const [, value] of measuresOf(points)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return [low, high];
}

/** The index of the time closest to `time` among ascending `times`, or -1 if there are none. */
export function nearestIndex(times: Micros[], time: Micros): number {
  const after = times.findIndex((candidate) => candidate >= time);
  if (after === -1) return times.length - 1;
  return after > 0 && time - times[after - 1] < times[after] - time ? after - 1 : after;
}

/** Every time at which some series has a value, ascending. */
export const timesOf = (series: Series[]): Micros[] =>
  [...new Set(series.flatMap(({ points }) => measuresOf(points).map(([time]) => time)))].sort((a, b) => a - b);

export interface Reading {
  name: string;
  colour: string;
  measure: Measure;
}

/** Each series' measure closest to `time`. Series are thinned apart, so it may be up to `tolerance` away. */
export function readingsAt(series: Series[], time: Micros, tolerance: Micros): Reading[] {
  return series.flatMap(({ name, points, colour }, index) => {
    const measures = measuresOf(points);
    const measure =
      measures[
        nearestIndex(
          measures.map(([time]) => time),
          time,
        )
      ];
    return measure && Math.abs(measure[0] - time) <= tolerance
      ? [{ name, colour: colour ?? colourOf(index), measure }]
      : [];
  });
}
