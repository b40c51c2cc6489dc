import { DAY, HOUR, MINUTE, type Micros, SECOND } from "@orzo/core";

export { parseNumber, parseSpelledLength, parseTimespan, secondsToMicros } from "@orzo/core";

const padded = (number: number, digits: number): string => String(number).padStart(digits, "0");

/** "H:MM:SS" for less than a day, with microseconds if it has any. */
function formatClock(length: Micros): string {
  const [minutes, seconds] = [Math.floor(length / MINUTE) % 60, Math.floor(length / SECOND) % 60];
  const fraction = length % SECOND === 0 ? "" : `.${padded(length % SECOND, 6)}`;
  return `${Math.floor(length / HOUR)}:${padded(minutes, 2)}:${padded(seconds, 2)}${fraction}`;
}

/** As Python prints a timedelta: "0:05:00", "30 days, 0:00:00". */
export function formatTimespan(length: Micros): string {
  const days = (length - (length % DAY)) / DAY;
  return (days === 0 ? "" : `${days} ${days === 1 ? "day" : "days"}, `) + formatClock(length % DAY);
}
