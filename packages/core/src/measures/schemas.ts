// The console's forms use these, so nothing here may import Node or Prisma.
import { z } from "zod";
import { instantSchema } from "../indexer/resources/attributes.ts";
import { shortText } from "../indexer/text.ts";

export const MAX_TYPED_MEASURES = 10_000;

/** Measures that a person gives for one metric, each as its time and value. */
export const typedMeasuresSchema = z.strictObject({
  id: shortText,
  measures: z
    .array(z.tuple([instantSchema, z.number()]))
    .min(1, "give at least one measure")
    .max(MAX_TYPED_MEASURES, `give at most ${MAX_TYPED_MEASURES} measures at once`),
});

/** Null leaves that end of the range open. */
export const erasureSchema = z
  .strictObject({ id: shortText, start: instantSchema.nullable(), stop: instantSchema.nullable() })
  .refine(({ start, stop }) => stop === null || (start ?? 0) < stop, {
    path: ["stop"],
    error: "must be after the start",
  });

export const metricMoveSchema = z.strictObject({ id: shortText, policyName: shortText.min(1, "choose a policy") });
