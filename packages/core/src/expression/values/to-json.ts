import { messageOf, OrzoError } from "../../base/errors.ts";
import { deeper } from "../limits.ts";
import { keysOf } from "./dict.ts";
import { type Dict, isFloat, LongInt, WholeFloat } from "./model.ts";
import { floatRepr } from "./repr.ts";

export function numberJson(value: number | WholeFloat | LongInt): string {
  return isFloat(value) && Number.isFinite(Number(value)) ? floatRepr(Number(value)) : String(value);
}

/** Whether `JSON.stringify`, which is much quicker, writes it exactly. */
function isOrdinary(value: unknown, depth: number): boolean {
  if (typeof value === "number") return Number.isInteger(value) ? !isFloat(value) : Number.isFinite(value);
  if (typeof value !== "object" || value === null) return true;
  const inner = deeper(depth);
  if (Array.isArray(value)) return value.every((item) => isOrdinary(item, inner));
  if ("toJSON" in value) return false;
  for (const key in value) {
    if (key.charCodeAt(0) <= 57 || !isOrdinary((value as Dict)[key], inner)) return false;
  }
  return true;
}

function write(value: unknown, depth: number): string {
  if (typeof value === "number" || value instanceof WholeFloat || value instanceof LongInt) return numberJson(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  const inner = deeper(depth);
  if (Array.isArray(value)) return `[${value.map((item) => write(item, inner)).join(",")}]`;
  if ("toJSON" in value && typeof value.toJSON === "function") return write(value.toJSON(), inner);
  const dict = value as Dict;
  let entries = "";
  for (const key of keysOf(dict)) {
    if (dict[key] !== undefined) entries += `${entries && ","}${JSON.stringify(key)}:${write(dict[key], inner)}`;
  }
  return `{${entries}}`;
}

/** Compact JSON that `parseJson` and Python read back exactly. As in Python, NaN and Infinity are written bare. */
export function toJson(value: unknown): string {
  return isOrdinary(value, 0) ? (JSON.stringify(value) ?? "null") : write(value, 0);
}

/** For values too many to check beforehand. It throws `invalid`, so that the one at fault can be found and left out. */
export function requireJson(value: unknown): string {
  try {
    return toJson(value);
  } catch (error) {
    throw new OrzoError("invalid", `it is not JSON: ${messageOf(error)}`);
  }
}
