import type { z } from "zod";

/** What went wrong, in the terms that every adapter maps to its own statuses. */
export type ErrorKind =
  | "invalid"
  | "unauthenticated"
  | "forbidden"
  | "not-found"
  | "conflict"
  | "too-large"
  | "throttled"
  | "unavailable"
  | "storage-full";

export interface ErrorDetails {
  /** Path to the input at fault, such as `["definition", 0, "points"]`. */
  field?: readonly (string | number)[];
  /** Set when the same call can succeed later. */
  retryAfterSeconds?: number;
  cause?: unknown;
}

/** An expected failure. Its message is fit to show to the caller, so it never holds a secret. */
export class OrzoError extends Error {
  readonly kind: ErrorKind;
  readonly field: ErrorDetails["field"];
  readonly retryAfterSeconds: number | undefined;

  constructor(kind: ErrorKind, message: string, details: ErrorDetails = {}) {
    super(message, { cause: details.cause });
    this.name = new.target.name;
    this.kind = kind;
    this.field = details.field;
    this.retryAfterSeconds = details.retryAfterSeconds;
  }
}

/** What a schema found wrong, as an `invalid` error that names the field. */
export function errorOfIssue({ path, message }: z.core.$ZodIssue): OrzoError {
  const field = path.map((step) => (typeof step === "number" ? step : String(step)));
  return new OrzoError("invalid", field.length > 0 ? `${field.join(".")}: ${message}` : message, { field });
}

/** Parses `input`, or throws an `invalid` error that names the first field at fault. */
export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  throw errorOfIssue(result.error.issues[0]);
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Whether the fault is the store's rather than the input's, so that the same write may succeed later. */
export const isOutage = (error: unknown): boolean =>
  error instanceof OrzoError && (error.kind === "unavailable" || error.kind === "storage-full");
