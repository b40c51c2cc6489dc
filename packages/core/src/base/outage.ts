import { OrzoError } from "./errors.ts";

/** Whether the fault is the store's rather than the input's, so that the same write may succeed later. */
export const isOutage = (error: unknown): boolean =>
  error instanceof OrzoError && (error.kind === "unavailable" || error.kind === "storage-full");
