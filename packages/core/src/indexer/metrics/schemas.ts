// The console's forms use these, so nothing here may import Node or Prisma.
import { z } from "zod";
import { pathName, shortText, storableText, uuidText } from "../text.ts";
import { METRIC_KINDS } from "./metric.ts";

export const metricNameSchema = pathName("metric name");
export const unitSchema = storableText.max(31);

const described = {
  unit: unitSchema.nullish(),
  /** By default, that of Ceilometer's meter of the same name. */
  kind: z.enum(METRIC_KINDS).nullish(),
};

const definition = {
  ...described,
  /** By default, the rules choose. */
  policyName: shortText.optional(),
};

export const newMetricSchema = z
  .strictObject({ name: metricNameSchema.nullish(), resourceId: uuidText.nullish(), ...definition })
  .refine((metric) => metric.name || !metric.resourceId, { path: ["name"], error: "a resource's metric needs one" });

export const metricChangeSchema = z.strictObject(described);

export const wantedMetricSchema = z.strictObject({ resourceId: uuidText, name: metricNameSchema, ...definition });

/** One of a resource's metrics: the existing one that `id` names, or else a new one. */
export const resourceMetricSchema = z.strictObject({ name: metricNameSchema, id: uuidText.optional(), ...definition });

export type NewMetric = z.input<typeof newMetricSchema>;
export type MetricChange = z.input<typeof metricChangeSchema>;
export type WantedMetric = z.input<typeof wantedMetricSchema>;
export type ResourceMetric = z.output<typeof resourceMetricSchema>;
