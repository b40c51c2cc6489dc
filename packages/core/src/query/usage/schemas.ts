// The console uses these, so nothing here may import Node or Prisma. docs/usage.md says how usage is worked out.
import { z } from "zod";
import type { Micros, TimeRange } from "../../base/time.ts";
import { isTimeZone } from "../../base/time-zones.ts";
import { METRIC_KINDS, type MetricKind } from "../../indexer/metrics/metric.ts";
import { type AttributeValue, GENERIC_TYPE, instantSchema } from "../../indexer/resources/attributes.ts";
import { resourceFilterSchema } from "../../indexer/resources/filter-tree.ts";
import { shortText } from "../../indexer/text.ts";
import { SPLITS, type Split } from "./calendar.ts";

export { SPLITS, type Split } from "./calendar.ts";

export const USAGE_LIMITS = { metrics: 20, groupFields: 8, parts: 10_000, rows: 250_000, revisions: 250_000 };

export const timeZoneSchema = shortText.refine(isTimeZone, "must name a time zone, such as UTC or Europe/Paris");

export const usageRequestSchema = z.strictObject({
  /** A kind that is given stands in for the metrics' own. */
  metrics: z
    .array(z.strictObject({ name: shortText.min(1), kind: z.enum(METRIC_KINDS).optional() }))
    .min(1, "name at least one metric")
    .max(USAGE_LIMITS.metrics, `a report has at most ${USAGE_LIMITS.metrics} metrics`),
  start: instantSchema,
  /** Exclusive. It may be in the future. */
  stop: instantSchema,
  resourceType: shortText.default(GENERIC_TYPE),
  /** Tested on each revision, so a resource counts for the time in which it matched. */
  filter: resourceFilterSchema.optional(),
  /** Keeps only what has these values. A group's key, given here, drills down into that group. */
  within: z.record(shortText, z.union([z.string(), z.number(), z.boolean(), z.null()])).default({}),
  /** project_id, user_id, id, original_resource_id, type, creator, or an attribute of the resource type. */
  groupBy: z
    .array(shortText)
    .max(USAGE_LIMITS.groupFields, `a report is grouped by at most ${USAGE_LIMITS.groupFields} fields`)
    .default(["project_id"]),
  split: z.enum(SPLITS, `must be one of ${SPLITS.join(", ")}`).optional(),
  timeZone: timeZoneSchema.default("UTC"),
});

export type UsageRequest = z.input<typeof usageRequestSchema>;

/** Why a figure may not be exact. */
export const USAGE_MARKS = {
  prorated: "A cut falls inside a rolled-up bucket, whose usage is shared out by time.",
  estimated: "A rolled-up bucket has a gap longer than the carry-forward, or follows a counter's reading that is gone.",
  interpolated: "A counter grew during a gap longer than the carry-forward, and the growth is spread evenly over it.",
  imported: "It comes from imported buckets, which don't say when their points were taken.",
  damaged: "A damaged object may have cost it measures.",
} as const;

export type UsageMark = keyof typeof USAGE_MARKS;

/** Resource time: two resources that live for an hour make two hours. `covered` and `missing` add up to all of it. */
export interface Coverage {
  covered: Micros;
  missing: Micros;
  /** The part of `missing` that is older than the archive policy keeps. */
  expired: Micros;
  /** The part of `missing` in which the resource lacks the metric altogether. */
  unmetered: Micros;
}

export interface Figures {
  value: number;
  coverage: Coverage;
  marks: UsageMark[];
}

export interface UsageLine extends Figures {
  /** One for each hour, day or month in which a resource lived. Without a split there is one, for the whole period. */
  parts: (Figures & TimeRange)[];
}

export interface UsageGroup extends UsageLine {
  /** The value of each field grouped by. */
  key: Record<string, AttributeValue | null>;
  resources: number;
  /** Set when grouped by `id`. */
  resource?: { id: string; type: string; name: string };
}

/** The total of the metrics that share a name, a kind and a unit. */
export interface MetricUsage extends UsageLine {
  name: string;
  kind: MetricKind;
  /** The metrics' own. */
  metricUnit: string | null;
  /** Of the values: "MB-hours" for a gauge in MB, and the metrics' own for the other kinds. */
  unit: string | null;
  /** In the order of their keys. */
  groups: UsageGroup[];
}

export interface UsageReport extends TimeRange {
  /** `stop`, or now if that is earlier. Later time is neither used nor missing. */
  until: Micros;
  groupBy: string[];
  /** The resource type's attributes whose values are times, in microseconds. */
  timeFields: string[];
  split: Split | null;
  timeZone: string;
  /** The hours, days or months up to `until`. The first and last are cut to the period. */
  parts: TimeRange[];
  carryForward: Micros;
  /** In the order asked for. A name is here once for each kind and unit that its metrics have. */
  metrics: MetricUsage[];
  /** What a reader of the figures should know, in sentences. */
  warnings: string[];
}

export interface UsageChoices {
  /** By name, and the commonest kind and unit first. */
  metrics: { name: string; kind: MetricKind | null; unit: string | null; resourceType: string; count: number }[];
  /** What the resources of each type can be grouped by. */
  resourceTypes: { name: string; groupBy: string[] }[];
}
