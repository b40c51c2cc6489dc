// For a form's `toInput`: what was typed into a field, as a value. Those that may give null do so for an empty field.
import type { Zone } from "../time/calendar.ts";
import { type Micros, now, parseDuration } from "../time/duration.ts";
import { notAnInstant, readInstant } from "../time/instant.ts";
import { InputError } from "./use-form.ts";

export function typedInstant(field: string, text: string, zone: Zone): Micros | null {
  if (text.trim() === "") return null;
  const time = readInstant(text, now(), zone);
  if (time === null) throw new InputError(field, notAnInstant(text));
  return time;
}

export function typedNumber(field: string, text: string): number | null {
  if (text.trim() === "") return null;
  if (!Number.isFinite(Number(text))) throw new InputError(field, "Must be a number, such as 2 or 0.5");
  return Number(text);
}

/** Says which zone `typedInstant` reads in. */
export const zoneHint = (zone: Zone): string => (zone === "utc" ? "in UTC" : "in your local time");

/** It must be given. */
export function typedDuration(field: string, text: string): Micros {
  const length = parseDuration(text);
  if (length === null) throw new InputError(field, "Must be a length of time, such as 30m or 2 days");
  return length;
}
