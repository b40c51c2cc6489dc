import { OrzoError } from "../../base/index.ts";

export type FieldPath = readonly (string | number)[];

export const faultAt = (field: FieldPath, cause: string): OrzoError =>
  new OrzoError("invalid", `${field.join(".")}: ${cause}`, { field });

/** Names `field` in what `compile` throws. */
export function compiledAt<Result>(field: FieldPath, compile: () => Result): Result {
  try {
    return compile();
  } catch (error) {
    throw error instanceof OrzoError && !error.field ? faultAt(field, error.message) : error;
  }
}
