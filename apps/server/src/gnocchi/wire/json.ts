import type { FastifyRequest } from "fastify";

export const JSON_TYPE = "application/json";

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** JSON spaced as Python writes it. */
export function toJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(toJson).join(", ")}]`;
  if (!isObject(value)) return JSON.stringify(value) ?? "null";
  let members = "";
  for (const key of Object.keys(value)) {
    if (value[key] !== undefined) members += `${members && ", "}${JSON.stringify(key)}: ${toJson(value[key])}`;
  }
  return `{${members}}`;
}

/** A number that Python's clients read as a float: `60.0`, `-0.0`, and bare `NaN` or `Infinity`. */
export function floatJson(value: number): string {
  if (Object.is(value, -0)) return "-0.0";
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? `${value}.0` : String(value);
}

export function acceptedTypes({ headers }: FastifyRequest): string[] {
  const ranges = (headers.accept || "*/*").toLowerCase().split(",");
  return ranges.filter((range) => !/;\s?q=0(\.0*)?\s?$/.test(range)).map((range) => range.split(";")[0].trim());
}

export const acceptsJson = (request: FastifyRequest): boolean =>
  request.headers.accept === JSON_TYPE ||
  acceptedTypes(request).some((type) => type === JSON_TYPE || type === "*/*" || type === "application/*");

export const asksForJson = (request: FastifyRequest): boolean => acceptedTypes(request).includes(JSON_TYPE);
