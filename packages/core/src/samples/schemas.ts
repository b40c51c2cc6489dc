import { z } from "zod";
import { type ResourceFilter, resourceFilterSchema } from "../indexer/resources/filter-tree.ts";
import { storableText } from "../indexer/text.ts";

export const ARCHIVE_LIMITS = {
  /** In one list. */
  rows: 10_000,
  metadataBytes: 64 << 20,
  statisticsRows: 100_000,
  postedSamples: 10_000,
  postedMetadataBytes: 64 << 10,
};

/**
 * Of samples, a field is one of `ArchivedSample`'s, or "metadata.KEY" with a dot before each nested key. Of events it is
 * "message_id", "event_type", "generated" or "traits.TYPE:NAME". Metadata matches only values of its own kind.
 */
export type Filter = ResourceFilter;

const filter = resourceFilterSchema.optional();
const limit = z.int().min(1).default(100);

/** The last row of the page before, in a list that is ordered by time alone. */
const after = z.object({ time: z.int(), message_id: storableText }).optional();

export const sampleQuerySchema = z.object({
  filter,
  orderBy: z
    .array(z.object({ field: z.string(), descending: z.boolean() }))
    .min(1)
    .max(20)
    .default([{ field: "timestamp", descending: true }]),
  after,
  limit,
});

export const inventoryQuerySchema = z.object({ filter, limit });

/** An administrator who has a project sees other projects' events only with `allProjects`, as in Panko. */
export const eventQuerySchema = z.object({
  filter,
  descending: z.boolean().default(false),
  allProjects: z.boolean().default(false),
  after,
  limit,
});

export const OWNER_FIELDS = ["resource_id", "user_id", "project_id"] as const;
export type OwnerField = (typeof OWNER_FIELDS)[number];

export const statisticsQuerySchema = z.object({
  meter: z.string(),
  filter,
  /** Periods count from the filter's earliest time, or else from the first sample. */
  period: z.int().min(1).optional(),
  /** Periods count from this time instead. It is not after 1970, so before every sample. */
  origin: z.int().max(0).optional(),
  /** Of OWNER_FIELDS, "source" and "metadata.KEY". */
  groupBy: z.array(z.string()).max(8).default([]),
  /** The fields whose distinct values are counted. */
  cardinality: z.array(z.enum(OWNER_FIELDS)).max(OWNER_FIELDS.length).default([]),
  stddev: z.boolean().default(false),
});

export type SampleQuery = z.input<typeof sampleQuerySchema>;
export type InventoryQuery = z.input<typeof inventoryQuerySchema>;
export type EventQuery = z.input<typeof eventQuerySchema>;
export type StatisticsQuery = z.input<typeof statisticsQuerySchema>;
