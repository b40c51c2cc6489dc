import type { Outputs } from "../../api/trpc.ts";
import { describeDuration } from "../../time/duration.ts";
import { encodeRange, type Range } from "../../time/range.ts";

export type Metric = Outputs["metrics"]["get"];
export type ChartSeries = Outputs["metrics"]["chart"]["series"][number];

export const metricPath = (id: string, range?: Range): string =>
  `/metrics/view/?${new URLSearchParams({ id, ...(range && { range: encodeRange(range) }) })}`;

/** Its end, since the ids of metrics that were made together start alike. */
export const shortId = (id: string): string => id.slice(-8);

export const metricName = ({ id, name }: Pick<Metric, "id" | "name">): string => name || `Unnamed (${shortId(id)})`;

export const nameToConfirm = ({ id, name }: Metric): string => name || shortId(id);

export interface MetricDialogProps {
  metric: Metric;
  onClose: () => void;
}

export const describeRetention = ({ granularity, points }: Metric["policy"]["definition"][number]): string =>
  points === null ? "kept for ever" : `kept for ${describeDuration(points * granularity)}`;
