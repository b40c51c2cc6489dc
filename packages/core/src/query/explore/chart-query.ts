// What a chart shows. Dashboards store it and the console's forms check it, so nothing here may import Node or Prisma.
import { z } from "zod";
import { OrzoError } from "../../base/errors.ts";
import { shortText, storableText, uuidText } from "../../indexer/text.ts";
import { parseFilterText } from "../filter-text.ts";
import { parseExpression } from "../language/index.ts";

/** A query must fit in an address. */
export const CHART_LIMITS = { metrics: 25, expression: 4000, filter: 1000, groupBy: 8 };

export const COMBINATIONS = ["sum", "mean", "median", "min", "max", "count"] as const;

const readableBy = (parse: (text: string) => unknown, length: number) =>
  storableText
    .max(length, { error: `must be at most ${length} characters`, abort: true })
    .superRefine((text, context) => {
      try {
        parse(text);
      } catch (error) {
        if (!(error instanceof OrzoError)) throw error;
        context.addIssue(error.message);
      }
    });

export const filterTextSchema = readableBy((text) => text === "" || parseFilterText(text), CHART_LIMITS.filter);

/** The filter and the fields are spelled as in the v1 API: `project_id`, `flavor_name = "small"`. */
const resourcesSchema = z.strictObject({
  type: shortText.min(1),
  filter: filterTextSchema.default(""),
  groupBy: z.array(shortText.min(1)).max(CHART_LIMITS.groupBy).default([]),
});

const drawing = {
  /** Without one, or with one that a metric lacks, it is chosen to suit the range. */
  granularity: z.int().positive().optional(),
  /** Shades from the least to the greatest value behind each line. */
  band: z.boolean().default(false),
};

const reading = {
  /** Without one, or with one that a metric lacks, it is chosen to suit the metric. */
  method: shortText.optional(),
  /** Draws cumulative metrics as their growth per second. */
  rates: z.boolean().default(true),
};

export const chartQuerySchema = z.discriminatedUnion("by", [
  z.strictObject({
    by: z.literal("id"),
    metrics: z.array(uuidText).min(1).max(CHART_LIMITS.metrics),
    ...reading,
    ...drawing,
  }),
  z.strictObject({
    by: z.literal("name"),
    /** Of a metric that the resources have; it may be a pattern. */
    name: shortText.min(1),
    resources: resourcesSchema,
    /** Makes one series of each group. Without it, each metric has its own. */
    combine: z.enum(COMBINATIONS).optional(),
    ...reading,
    ...drawing,
  }),
  z.strictObject({
    by: z.literal("expression"),
    expression: readableBy(parseExpression, CHART_LIMITS.expression),
    resources: resourcesSchema.optional(),
    ...drawing,
  }),
]);

export type ChartQuery = z.output<typeof chartQuerySchema>;
export type ChartResources = z.output<typeof resourcesSchema>;

/** A word as an expression's text must spell it. The language has no escapes, so a quote that can't be written is `?`. */
export function spellWord(word: string): string {
  if (/^[^\s()"'][^\s()]*$/.test(word)) return word;
  return word.includes('"') ? `'${word.replaceAll("'", "?")}'` : `"${word}"`;
}
