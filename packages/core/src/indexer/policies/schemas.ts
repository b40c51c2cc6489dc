// The console's forms use these, so nothing here may import Node or Prisma.
import { z } from "zod";
import { MAX_TIME, type Micros, SECOND } from "../../base/time.ts";
import { isAggregationMethod } from "../../series/methods.ts";
import { pathName, shortText } from "../text.ts";
import type { PolicyItem } from "./policy.ts";

const MAX_GRANULARITIES = 32;
const MAX_METHOD_ENTRIES = 1000;
const MAX_BACK_WINDOW = 2 ** 31 - 1;

/** As Gnocchi's messages give it: "60.0". */
export function describeSeconds(length: Micros): string {
  const seconds = length / SECOND;
  return Number.isInteger(seconds) ? seconds.toFixed(1) : String(seconds);
}

const itemFields = z.strictObject({
  granularity: z.int().min(1).nullish(),
  points: z.int().min(1).nullish(),
  timespan: z.int().min(1).nullish(),
});

/** Works out the third of granularity, points and timespan, rounding down, or says why it can't. */
function completeItem({ granularity, points, timespan }: z.output<typeof itemFields>): PolicyItem | string {
  if (!granularity) {
    if (!points || !timespan) return "At least two of granularity/points/timespan must be provided";
    if (timespan < points) return "The granularity would be less than a microsecond";
    return { granularity: Math.floor(timespan / points), points };
  }
  if (points) {
    if (timespan && timespan !== granularity * points) return "timespan ≠ granularity × points";
    return granularity * points > MAX_TIME ? "The timespan would be more than 285 years" : { granularity, points };
  }
  if (!timespan) return { granularity, points: null };
  if (timespan < granularity) return "The timespan is shorter than the granularity";
  return { granularity, points: Math.floor(timespan / granularity) };
}

/** Any two of granularity, points and timespan; or a granularity alone, which is kept for ever. */
export const policyItemSchema = itemFields.transform((fields, context) => {
  const item = completeItem(fields);
  if (typeof item !== "string") return item;
  context.addIssue(item);
  return z.NEVER;
});

const definition = z
  .array(policyItemSchema)
  .min(1)
  .max(MAX_GRANULARITIES)
  .superRefine((items, context) => {
    const repeated = items.find((item, index) => items.findIndex((it) => it.granularity === item.granularity) < index);
    if (!repeated) return;
    context.addIssue(`More than one archive policy uses granularity \`${describeSeconds(repeated.granularity)}'`);
  });

const methodEntry = z
  .string()
  .refine((entry) => entry === "*" || isAggregationMethod(entry.replace(/^[+-]/, "")), "not an aggregation method");

const backWindow = z.int().min(0).max(MAX_BACK_WINDOW);
const rawRetention = z.int().min(1).nullable();

export const newPolicySchema = z.strictObject({
  name: pathName("archive policy name"),
  definition,
  backWindow: backWindow.default(0),
  /** Names, "*" for all, and "+name" or "-name" to change the defaults. */
  aggregationMethods: z.array(methodEntry).max(MAX_METHOD_ENTRIES).default([]),
  rawRetention: rawRetention.default(null),
  internal: z.boolean().default(false),
});

export const policyChangeSchema = z.strictObject({
  definition: definition.optional(),
  backWindow: backWindow.optional(),
  rawRetention: rawRetention.optional(),
});

export const ruleNameSchema = pathName("archive policy rule name");

export const newRuleSchema = z.strictObject({
  name: ruleNameSchema,
  metricPattern: shortText,
  policyName: shortText,
});

export const ruleRenameSchema = z.strictObject({ oldName: z.string(), name: ruleNameSchema });

export type NewPolicy = z.input<typeof newPolicySchema>;
export type PolicyChange = z.input<typeof policyChangeSchema>;
export type Rule = z.output<typeof newRuleSchema>;
