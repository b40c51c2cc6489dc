import { extentOf, type Point } from "./series.ts";

/** An SVG path that fills the box with the points. With round caps, a lone point comes out as a dot. */
export function sparklinePath(points: Point[], width: number, height: number): string {
  const [low, high] = extentOf(points);
  const place = (share: number, size: number) => Math.round(share * size * 10) / 10;
  const steps = points.map(([time, value], index) => {
    if (value === null) return "";
    const length = points[points.length - 1][0] - points[0][0];
    const x = place(length > 0 ? (time - points[0][0]) / length : 1, width);
    // Halved, since the difference of two doubles can overflow.
    const y = place(high / 2 > low / 2 ? (high / 2 - value / 2) / (high / 2 - low / 2) : 0.5, height);
    return index === 0 || points[index - 1][1] === null ? `M${x} ${y}h0` : `L${x} ${y}`;
  });
  return steps.join("");
}
