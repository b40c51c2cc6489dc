// Gnocchi's replies, as core's objects. Fields that later versions add are ignored.
import { z } from "zod";
import { parseIsoTime, parseTimespan } from "../../base/index.ts";
import { attributeDefinitionSchema } from "../../indexer/resources/attributes.ts";
import { madeStorable, uuidText } from "../../indexer/text.ts";
import { isAggregationMethod } from "../../series/methods.ts";

const text = z.string().transform(madeStorable);
const optionalText = text.nullable().default(null);

/** Very old versions recorded none. */
const creator = optionalText.transform((name) => name ?? "");

const time = z.string().transform(parseIsoTime).pipe(z.int());

export const policySchema = z
  .object({
    name: text,
    back_window: z.int().min(0),
    definition: z
      .array(z.object({ granularity: z.string().transform(parseTimespan).pipe(z.int()), points: z.int().nullable() }))
      .min(1),
    aggregation_methods: z.array(z.string().refine(isAggregationMethod, "not an aggregation method")),
  })
  .transform(({ name, definition, back_window, aggregation_methods }) => ({
    name,
    definition,
    backWindow: back_window,
    aggregationMethods: aggregation_methods.toSorted(),
  }));

export const ruleSchema = z
  .object({ name: text, metric_pattern: text, archive_policy_name: text })
  .transform((rule) => ({ name: rule.name, metricPattern: rule.metric_pattern, policyName: rule.archive_policy_name }));

const attributeSchema = z
  .looseObject({ min_length: z.int().optional(), max_length: z.int().optional() })
  .transform(({ type, required, min, max, min_length: minLength, max_length: maxLength }): unknown => ({
    type,
    required,
    ...(type === "string" && { minLength, maxLength }),
    ...(type === "number" && { min, max }),
  }))
  .pipe(attributeDefinitionSchema);

export const typeSchema = z.object({ name: text, attributes: z.record(z.string(), attributeSchema) });

export const listedResourceSchema = z.object({ id: uuidText, type: text });

/** The attributes are the other fields. */
export const revisionSchema = z.looseObject({
  id: uuidText,
  original_resource_id: text,
  creator,
  user_id: optionalText,
  project_id: optionalText,
  started_at: time,
  ended_at: time.nullable(),
  revision_start: time,
  revision_end: time.nullish(),
});

export const metricSchema = z
  .object({
    id: uuidText,
    name: optionalText,
    unit: optionalText,
    creator,
    resource_id: uuidText.nullable(),
    archive_policy: z.object({ name: text }),
  })
  .transform(({ resource_id, archive_policy, ...metric }) => ({
    ...metric,
    resourceId: resource_id,
    policyName: archive_policy.name,
  }));

export const statusSchema = z.object({
  storage: z.object({ measures_to_process: z.record(z.string(), z.number()).default({}) }),
});

export type TheirPolicy = z.output<typeof policySchema>;
export type TheirMetric = z.output<typeof metricSchema>;
export type TheirRevision = z.output<typeof revisionSchema>;
