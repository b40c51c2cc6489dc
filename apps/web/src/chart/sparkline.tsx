import { colourOf, type Point } from "./series.ts";
import { sparklinePath } from "./sparkline-path.ts";

const WIDTH = 112;
const HEIGHT = 18;

export function Sparkline({ points }: { points: Point[] }) {
  return (
    <svg aria-hidden="true" width={WIDTH} height={HEIGHT} className="ml-0.5 overflow-visible">
      <path
        d={sparklinePath(points, WIDTH, HEIGHT)}
        fill="none"
        stroke={colourOf(0)}
        strokeWidth={points.length === 1 ? 4 : 1.25}
        strokeLinecap="round"
        strokeLinejoin="round"
      />
    </svg>
  );
}
