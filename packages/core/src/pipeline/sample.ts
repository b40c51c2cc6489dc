import type { Micros } from "../base/index.ts";
import type { MetricKind } from "../indexer/metrics/metric.ts";

/** One measurement on its way to a publisher. The field names are Ceilometer's, as users' definitions refer to them. */
export interface Sample {
  /** The meter's. */
  name: string;
  type: MetricKind;
  unit: string;
  volume: number;
  user_id: string | null;
  project_id: string | null;
  resource_id: string;
  timestamp: Micros;
  resource_metadata: Record<string, unknown>;
  source: string;
  /** Set where the sample came in a message, and the same at each delivery of it, so that it counts once. */
  message_id?: string;
  /** The HMAC that it came with, where it came signed. */
  message_signature?: string;
}

export const describeSample = (sample: Sample): string => `${sample.name} of ${sample.resource_id}`;
