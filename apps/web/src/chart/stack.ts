import type { Span } from "../time/range.ts";
import type { Point, Series } from "./series.ts";

export interface Block extends Span {
  low: number;
  high: number;
}

/**
 * Piles up series that have a point at the start of each bar: gains upwards from zero, and losses downwards.
 * Gives each series' blocks, and points at the ends of the piles.
 */
export function stack(series: Series[], bars: Span[]): { blocks: Block[][]; ends: Point[] } {
  const piles = bars.map(() => ({ low: 0, high: 0 }));
  const blocks = series.map(({ points }) =>
    points.flatMap(([, value], at) => {
      if (!value) return [];
      const side = value > 0 ? "high" : "low";
      const from = piles[at][side];
      piles[at][side] += value;
      return { ...bars[at], low: Math.min(from, from + value), high: Math.max(from, from + value) };
    }),
  );
  return { blocks, ends: piles.flatMap(({ low, high }, at) => [low, high].map((end): Point => [bars[at].start, end])) };
}
