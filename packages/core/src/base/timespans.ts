// Lengths of time, as Gnocchi reads them.
import { DAY, HOUR, MAX_TIME, MINUTE, type Micros, SECOND } from "./time.ts";

const MAX_LENGTH = 100;

const DECIMAL = /^\s?[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s?$/i;

/** A number, or a string that holds one in decimal; otherwise NaN. */
export function parseNumber(input: unknown): number {
  if (typeof input === "number") return input;
  return typeof input === "string" && DECIMAL.test(input) ? Number(input) : Number.NaN;
}

/** To the nearest microsecond. The whole seconds are scaled apart, where nothing is rounded. */
export function secondsToMicros(seconds: number): Micros {
  const whole = Math.trunc(seconds);
  return whole * SECOND + Math.round((seconds - whole) * SECOND);
}

const UNITS = { weeks: 7 * DAY, days: DAY, hours: HOUR, minutes: MINUTE, seconds: SECOND };

const term = (unit: keyof typeof UNITS, spellings: string) => `(?:(?<${unit}>[\\d.]+) ?(?:${spellings}) ?(?:[,/] ?)?)?`;

const WEEKS_AND_DAYS = term("weeks", "w|wks?|weeks?") + term("days", "d|dys?|days?");
const CLOCK_SECONDS = ":(?<seconds>\\d\\d(?:\\.\\d+)?)";

const FORMS = [
  WEEKS_AND_DAYS +
    term("hours", "h|hrs?|hours?") +
    term("minutes", "m|mins?|minutes?") +
    term("seconds", "s|secs?|seconds?"),
  `${WEEKS_AND_DAYS}(?<hours>\\d+):(?<minutes>\\d\\d)${CLOCK_SECONDS}`,
  `(?<days>\\d+):(?<hours>\\d\\d):(?<minutes>\\d\\d)${CLOCK_SECONDS}`,
  `(?<minutes>\\d\\d?)?${CLOCK_SECONDS}`,
].map((form) => new RegExp(`^(?<sign>[+-])? ?(?=[\\d.:])${form}$`, "i"));

/** "90s", "-1 hour 30 min", "1 day, 0:05:00" or "1:30" (minutes and seconds); otherwise NaN. */
export function parseSpelledLength(text: string): Micros {
  if (text.length > MAX_LENGTH) return Number.NaN;
  const tidy = text.trim().replace(/\s+/g, " ");
  const parts = FORMS.map((form) => form.exec(tidy)?.groups).find(Boolean);
  if (!parts) return Number.NaN;
  let length = 0;
  for (const [unit, size] of Object.entries(UNITS)) length += Math.round(Number(parts[unit] ?? 0) * size);
  return parts.sign === "-" ? -length : length;
}

/** A positive length of time, in seconds or spelled out; or what is wrong with it. */
export function parseTimespan(input: unknown): Micros | string {
  let length = secondsToMicros(parseNumber(input));
  if (Number.isNaN(length) && typeof input === "string") length = parseSpelledLength(input);
  if (Number.isNaN(length)) return "Unable to parse timespan";
  if (length <= 0) return "Timespan must be positive";
  return length <= MAX_TIME ? length : "Timespan must be at most 285 years";
}
