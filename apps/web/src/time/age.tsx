import { useEffect, useState } from "react";
import { formatZonedTime } from "../format/time.ts";
import { describeAge, type Micros, now } from "./duration.ts";
import { useZone } from "./use-zone.ts";

/** How long ago, kept current; the exact time shows on hover. */
export function Age({ time }: { time: Micros }) {
  const zone = useZone();
  const [present, setPresent] = useState(now);
  useEffect(() => {
    const timer = setInterval(() => setPresent(now()), 5000);
    return () => clearInterval(timer);
  }, []);
  return (
    <time dateTime={new Date(time / 1000).toISOString()} title={formatZonedTime(time, zone)}>
      {describeAge(present - time)}
    </time>
  );
}
