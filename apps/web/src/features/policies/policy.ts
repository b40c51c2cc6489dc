import { estimatePolicySize } from "@orzo/core/indexer/policies/maths";
import type { Outputs } from "../../api/trpc.ts";
import { formatQuantity } from "../../format/quantity.ts";
import { describeDuration } from "../../time/duration.ts";

export type Policy = Outputs["policies"]["list"][number];
export type PolicyItem = Policy["definition"][number];

export const policyHref = (name: string) => `/policies/view/?${new URLSearchParams({ name })}`;

export const metricsHref = (policy: string) => `/metrics/?${new URLSearchParams({ policy })}`;

export const timespanOf = ({ granularity, points }: PolicyItem) => granularity * (points ?? Infinity);

export const finestFirst = (definition: PolicyItem[]) => definition.toSorted((a, b) => a.granularity - b.granularity);

/** "5 minutes for 30 days" */
export const describeItem = (item: PolicyItem) =>
  `${describeDuration(item.granularity)} for ${item.points === null ? "ever" : describeDuration(timespanOf(item))}`;

export function describeSize(policy: Pick<Policy, "definition" | "aggregationMethods">): string {
  const size = estimatePolicySize(policy);
  return size ? formatQuantity(size.bytes, "B") : "Unbounded";
}

export const SIZE_METHOD = "Points × methods × 8 bytes, before compression";
