import { formatExact, formatQuantity } from "../format/quantity.ts";
import { formatZonedTime } from "../format/time.ts";
import type { Micros } from "../time/duration.ts";
import { useZone } from "../time/use-zone.ts";
import type { Reading } from "./series.ts";
import { Swatch } from "./swatch.tsx";

const MOST_READINGS = 10;

interface TooltipProps {
  time: Micros;
  readings: Reading[];
  unit: string | null;
  /** The crosshair's place, and the width that the tooltip should keep within. */
  x: number;
  width: number;
}

export function Tooltip({ time, readings, unit, x, width }: TooltipProps) {
  const zone = useZone();
  const exact = readings.length === 1 && formatExact(readings[0].measure[1], unit);
  const hidden = readings.length - MOST_READINGS;
  const shown =
    hidden > 0 ? readings.toSorted((a, b) => b.measure[1] - a.measure[1]).slice(0, MOST_READINGS) : readings;
  return (
    <div
      role="tooltip"
      className="floating pointer-events-none absolute top-0 grid w-max max-w-64 gap-1 px-2.5 py-2 text-xs tabular-nums"
      style={x < width / 2 ? { left: x + 12 } : { right: width - x + 12 }}
    >
      <p className="text-muted">{formatZonedTime(time, zone)}</p>
      {shown.map(({ name, colour, measure }) => (
        <p key={name} className="flex min-w-0 items-center gap-1.5">
          <Swatch colour={colour} />
          <span className="truncate">{name}</span>
          <b className="ml-auto whitespace-nowrap pl-3 font-semibold">{formatQuantity(measure[1], unit)}</b>
        </p>
      ))}
      {hidden > 0 && <p className="text-muted">and {hidden} lower</p>}
      {exact && <p className="text-right text-muted">{exact}</p>}
    </div>
  );
}
