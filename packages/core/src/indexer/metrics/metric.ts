import type { ArchivePolicy } from "../policies/policy.ts";

export const METRIC_KINDS = ["gauge", "delta", "cumulative"] as const;
export type MetricKind = (typeof METRIC_KINDS)[number];

export interface Metric {
  id: string;
  /** Names the metric's points in stored objects. */
  series: number;
  name: string | null;
  unit: string | null;
  kind: MetricKind | null;
  creator: string;
  policy: ArchivePolicy;
  resourceId: string | null;
  /** The project that owns its resource now, and so may read it. */
  ownerProject: string | null;
}

/** A metric by its id, or by its name on a resource. Ids are UUIDs in lower case, with hyphens. */
export type MetricRef = { id: string } | { resourceId: string; name: string };
