// The console's forms use these, so nothing here may import Node or Prisma.
import { z } from "zod";
import { resourceMetricSchema } from "../metrics/schemas.ts";
import { shortText } from "../text.ts";
import { GENERIC_TYPE, instantSchema } from "./attributes.ts";

const MAX_METRICS_AT_ONCE = 10_000;

/** A field that is left out keeps its value; null clears it. */
const state = {
  userId: shortText.nullish(),
  projectId: shortText.nullish(),
  startedAt: instantSchema.optional(),
  endedAt: instantSchema.nullish(),
  /** Checked against the resource's type. */
  attributes: z.record(z.string(), z.unknown()).default({}),
};

const identity = {
  type: shortText.default(GENERIC_TYPE),
  originalId: z.string(),
  internal: z.boolean().default(false),
};

const metrics = z.array(resourceMetricSchema).max(MAX_METRICS_AT_ONCE);

export const newResourceSchema = z.strictObject({ ...identity, ...state, metrics: metrics.default([]) });

export const resourceChangeSchema = z.strictObject({
  ...state,
  /** Replaces the resource's metrics. Those left out are detached, and keep their measures. */
  metrics: metrics.optional(),
  addMetrics: metrics.default([]),
});

export const resourceAssertionSchema = z.strictObject({ ...identity, ...state, at: instantSchema });

export type NewResource = z.input<typeof newResourceSchema>;
export type ResourceChange = z.input<typeof resourceChangeSchema>;
export type ResourceAssertion = z.input<typeof resourceAssertionSchema>;
