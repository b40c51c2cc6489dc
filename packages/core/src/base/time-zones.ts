// A "wall" time is what a zone's clocks show, counted as if it were UTC.
import { DAY, type Micros, SECOND } from "./time.ts";

/** How far the zone's clocks are ahead of UTC at each instant. */
export function offsetsIn(timeZone: string): (time: Micros) => Micros {
  const { format } = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  return (time) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(format(Math.floor(time / 1000))) ?? [];
    return (sign === "-" ? -SECOND : SECOND) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
}

export function isTimeZone(name: string): boolean {
  try {
    offsetsIn(name);
    return true;
  } catch {
    return false;
  }
}

/** When the zone's clocks show `wall`: the first time if they do so twice, and as much later if they skip it. */
export function instantOf(wall: Micros, timeZone: string): Micros {
  const offsetAt = offsetsIn(timeZone);
  const [early, late] = [wall - offsetAt(wall - DAY), wall - offsetAt(wall + DAY)];
  return early + offsetAt(early) !== wall && late + offsetAt(late) === wall ? late : early;
}
