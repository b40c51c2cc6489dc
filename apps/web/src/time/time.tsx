import { formatIso, formatTime } from "../format/time.ts";
import type { Micros } from "./duration.ts";
import { useZone } from "./use-zone.ts";

/** An instant in the chosen zone; every digit shows on hover. */
export function Time({ time }: { time: Micros }) {
  const zone = useZone();
  return (
    <time dateTime={new Date(time / 1000).toISOString()} title={formatIso(time)} className="tabular-nums">
      {formatTime(time, zone)}
    </time>
  );
}
