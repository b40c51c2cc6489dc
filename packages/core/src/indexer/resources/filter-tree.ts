// The console's forms use these, so nothing here may import Node or Prisma.
import { z } from "zod";

export const FILTER_LIMITS = { depth: 20, conditions: 500, values: 50_000, patternLength: 1024 };

/**
 * Converted to the type of the field that it is compared with. Times and lifespans are in microseconds. Where the
 * field's type is not known yet, a value that could also be a time comes in both readings.
 */
export type FilterValue = string | number | boolean | null | { given: string | number; asTime: number };

type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=" | "like";

/**
 * A field is one of `Resource`'s, "attributes.NAME", "lifespan", "creatorUser" or "creatorProject".
 * An "and" of nothing matches every resource.
 */
export type ResourceFilter =
  | { op: "and" | "or"; filters: ResourceFilter[] }
  | { op: "not"; filter: ResourceFilter }
  | { op: "in"; field: string; values: FilterValue[] }
  | { op: Comparison; field: string; value: FilterValue };

const given = z.union([z.string(), z.number()]);
const value = z.union([given, z.boolean(), z.null(), z.strictObject({ given, asTime: z.int() })]);

/** One level only, so that the depth is known before anything descends. */
const nodeSchema = z.discriminatedUnion("op", [
  z.strictObject({ op: z.enum(["and", "or"]), filters: z.array(z.unknown()) }),
  z.strictObject({ op: z.literal("not"), filter: z.unknown() }),
  z.strictObject({ op: z.literal("in"), field: z.string(), values: z.array(value) }),
  z.strictObject({ op: z.enum(["=", "!=", "<", "<=", ">", ">=", "like"]), field: z.string(), value }),
]);

/** How many conditions a filter has, or what is wrong with it. */
export function measureFilter(filter: unknown): number | string {
  const { depth: maxDepth, conditions: maxConditions, values: maxValues } = FILTER_LIMITS;
  const pending = [{ input: filter, depth: 0 }];
  let [conditions, values] = [0, 0];
  for (const { input, depth } of pending) {
    if (depth > maxDepth) return `a filter has at most ${maxDepth} levels of nesting`;
    const { data: node, error } = nodeSchema.safeParse(input);
    if (!node) return [...error.issues[0].path, error.issues[0].message].join(": ");
    const children = "filters" in node ? node.filters : node.op === "not" ? [node.filter] : [];
    if (children.length === 0) conditions++;
    if (node.op === "in") values += node.values.length;
    if (Math.max(conditions, children.length) > maxConditions)
      return `a filter has at most ${maxConditions} conditions`;
    if (values > maxValues) return `a filter's lists have at most ${maxValues} values`;
    for (const child of children) pending.push({ input: child, depth: depth + 1 });
  }
  return conditions;
}

export const resourceFilterSchema = z.custom<ResourceFilter>().superRefine((filter, context) => {
  const size = measureFilter(filter);
  if (typeof size === "string") context.addIssue(size);
});
