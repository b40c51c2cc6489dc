import { formatClock, formatDate, formatTime } from "../format/time.ts";
import { instantOf, wallTimeOf, type Zone } from "./calendar.ts";
import { describeDuration, encodeDuration, type Micros, parseDuration, SECOND, YEAR } from "./duration.ts";

/** From `start`, inclusive, to `stop`, exclusive. */
export interface Span {
  start: Micros;
  stop: Micros;
}

/** A fixed span, or one that ends now. The server says when now is, so a browser's wrong clock hides no measures. */
export type Range = Span | { last: Micros };

export const LONGEST_RANGE: Micros = 100 * YEAR;

export const isLive = (range: Range) => "last" in range;

export const spanOf = (range: Range, now: Micros): Span =>
  isLive(range) ? { start: now - range.last, stop: now } : range;

export function isValid(range: Range): boolean {
  const { start, stop } = spanOf(range, 0);
  return Number.isSafeInteger(start) && Number.isSafeInteger(stop) && start < stop && stop - start <= LONGEST_RANGE;
}

/** Widened to whole seconds, which is what people read and type. */
export const inSeconds = ({ start, stop }: Span): Span => ({
  start: Math.floor(start / SECOND) * SECOND,
  stop: Math.ceil(stop / SECOND) * SECOND,
});

/** A span of `length` that ends at `stop`, or follows the present if it would reach it. */
function endingAt(stop: Micros, length: Micros, now: Micros): Range {
  const end = Math.floor(stop / SECOND) * SECOND;
  return stop >= now ? { last: length } : { start: end - length, stop: end };
}

/** The calendar month that holds `time`, or one that is some months `later`. */
export function monthAround(time: Micros, zone: Zone, later = 0): Span {
  const [year, month] = wallTimeOf(time, zone);
  return { start: instantOf([year, month + later], zone), stop: instantOf([year, month + later + 1], zone) };
}

function isMonth({ start, stop }: Span, zone: Zone): boolean {
  const month = monthAround(start, zone);
  return month.start === start && month.stop === stop;
}

/** The range of the same length just before (-1) or after (1). A calendar month is followed by another. */
export function step(range: Range, direction: -1 | 1, now: Micros, zone: Zone = "utc"): Range {
  const { start, stop } = spanOf(range, now);
  const month = monthAround(start, zone, direction);
  if (isMonth({ start, stop }, zone) && month.start <= now) return month;
  return endingAt(stop + direction * (stop - start), stop - start, now);
}

/** Twice as long, around the same middle. */
export function zoomOut(range: Range, now: Micros): Range {
  const { start, stop } = spanOf(range, now);
  return endingAt(stop + (stop - start) / 2, Math.min(2 * (stop - start), LONGEST_RANGE), now);
}

/** "Last 6 hours", or "2026-01-15 10:00 to 12:00": a phrase that can be typed back. */
export function describeRange(range: Range, zone: Zone): string {
  if (isLive(range)) return `Last ${describeDuration(range.last)}`;
  const sameDay = formatDate(range.start, zone) === formatDate(range.stop, zone);
  return `${formatTime(range.start, zone)} to ${(sameDay ? formatClock : formatTime)(range.stop, zone)}`;
}

const encodeInstant = (time: Micros) => new Date(time / 1000).toISOString().replace(".000", "");

/** For addresses: "6h", or "2026-01-15T10:00:00Z..2026-01-15T12:00:00Z". */
export const encodeRange = (range: Range): string =>
  isLive(range) ? encodeDuration(range.last) : `${encodeInstant(range.start)}..${encodeInstant(range.stop)}`;

export function decodeRange(text: string): Range | null {
  const [start, stop] = text.split("..").map((instant) => Date.parse(instant) * 1000);
  const last = parseDuration(text);
  const range = last === null ? { start, stop } : { last };
  return isValid(range) ? range : null;
}
