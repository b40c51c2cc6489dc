import { MAX_TIME, type Micros, OrzoError, parseIsoTime } from "../../base/index.ts";
import { type Dict, isDict, isNumber, pythonStr } from "../../expression/index.ts";

export function refuseField(field: string, expected: string): never {
  throw new OrzoError("invalid", `${field} must be ${expected}`, { field: [field] });
}

/** Ids are sometimes numbers. */
export function optionalText(field: string, value: unknown): string | null {
  if (value === null || value === undefined) return null;
  return typeof value === "string" || isNumber(value) ? pythonStr(value) : refuseField(field, "text");
}

export const requiredText = (field: string, value: unknown): string =>
  optionalText(field, value) || refuseField(field, "text that is not empty");

export function optionalDict(field: string, value: unknown): Dict {
  if (value === null || value === undefined) return {};
  return isDict(value) ? value : refuseField(field, "an object");
}

export function requiredTime(field: string, value: unknown): Micros {
  const time = typeof value === "string" ? parseIsoTime(value) : Number.NaN;
  return time >= 0 && time <= MAX_TIME ? time : refuseField(field, "a time in ISO 8601, from 1970 to 2255");
}

/** Ceilometer's pipeline also takes a number written as text. */
export function requiredNumber(field: string, value: unknown): number {
  const number = isNumber(value) || (typeof value === "string" && value.trim() !== "") ? Number(value) : Number.NaN;
  return Number.isFinite(number) ? number : refuseField(field, "a finite number");
}
