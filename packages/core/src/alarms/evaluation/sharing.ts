import type { ResourceFilter } from "../../indexer/index.ts";
import { partsOf } from "../../samples/conditions.ts";

/** A filter as one equality, if it has one, and the rest. Those that differ only in `value` can share a statement. */
export interface SplitFilter {
  field?: string;
  value?: string;
  rest: ResourceFilter[];
}

/** `rankOf` is 0 for a field whose values the answer doesn't tell, and highest for the one that is likeliest to vary. */
export function splitFilter(filter: ResourceFilter, rankOf: (field: string) => number): SplitFilter {
  const parts = partsOf(filter);
  const [best] = parts
    .flatMap((part, at) =>
      part.op === "=" && typeof part.value === "string" ? { field: part.field, value: part.value, at } : [],
    )
    .filter(({ field }) => rankOf(field) > 0)
    .sort((a, b) => rankOf(b.field) - rankOf(a.field));
  return best ? { field: best.field, value: best.value, rest: parts.toSpliced(best.at, 1) } : { rest: parts };
}

/** What finds all that these find. They have the same field and rest. */
export function joinFilters(filters: SplitFilter[]): ResourceFilter {
  const [{ field, rest }] = filters;
  const values = [...new Set(filters.flatMap(({ value }) => value ?? []))];
  return { op: "and", filters: field ? [{ op: "in", field, values }, ...rest] : rest };
}
