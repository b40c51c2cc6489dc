import { wallTimeOf, type Zone } from "../time/calendar.ts";
import type { Micros } from "../time/duration.ts";

export const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

const pad = (field: number) => String(field).padStart(2, "0");

/** "2026-01-15" */
export function formatDate(time: Micros, zone: Zone): string {
  const [year, month, day] = wallTimeOf(time, zone);
  return `${year}-${pad(month + 1)}-${pad(day)}`;
}

/** "10:05", with seconds unless they are zero. */
export function formatClock(time: Micros, zone: Zone): string {
  const [, , , hour, minute, second] = wallTimeOf(time, zone);
  return (second === 0 ? [hour, minute] : [hour, minute, second]).map(pad).join(":");
}

export const formatTime = (time: Micros, zone: Zone): string => `${formatDate(time, zone)} ${formatClock(time, zone)}`;

/** ISO 8601 in UTC with every digit, for files and requests: "2026-01-15T10:05:00Z". */
export function formatIso(time: Micros): string {
  const seconds = Math.floor(time / 1e6);
  const fraction = time - seconds * 1e6;
  const whole = new Date(seconds * 1000).toISOString().slice(0, -5);
  return fraction === 0 ? `${whole}Z` : `${whole}.${String(fraction).padStart(6, "0")}Z`;
}

/** "UTC", or the local offset at that time: "UTC+5:30". */
export function formatZone(time: Micros, zone: Zone): string {
  const east = zone === "utc" ? 0 : -new Date(time / 1000).getTimezoneOffset();
  if (east === 0) return "UTC";
  const minutes = Math.abs(east) % 60;
  return `UTC${east > 0 ? "+" : "-"}${Math.floor(Math.abs(east) / 60)}${minutes ? `:${pad(minutes)}` : ""}`;
}

export const formatZonedTime = (time: Micros, zone: Zone): string =>
  `${formatTime(time, zone)} ${formatZone(time, zone)}`;
