// The console's forms use these, so nothing here may import Node or Prisma.
import { sumOf } from "../../base/collections.ts";
import { AGGREGATION_METHODS } from "../../series/methods.ts";
import type { ArchivePolicy } from "./policy.ts";

const BYTES_PER_VALUE = 8;

/** Starts from every method for "*", else from the plain names, else from `defaults`; then adds "+x" and drops "-x". */
export function resolveMethods(entries: readonly string[], defaults: readonly string[]): string[] {
  const signed = (sign: string) => entries.filter((entry) => entry.startsWith(sign)).map((entry) => entry.slice(1));
  const plain = entries.filter((entry) => !/^[+-]/.test(entry));
  const base = plain.includes("*") ? AGGREGATION_METHODS : plain.length > 0 ? plain : defaults;
  const dropped = new Set(signed("-"));
  return [...new Set([...base, ...signed("+")])].filter((method) => !dropped.has(method));
}

export interface PolicySize {
  /** Buckets kept, over all granularities. */
  points: number;
  bytes: number;
}

/** The aggregates of one full metric, uncompressed. Null if some granularity is kept for ever. */
export function estimatePolicySize(
  policy: Pick<ArchivePolicy, "definition" | "aggregationMethods">,
): PolicySize | null {
  const points = sumOf(policy.definition, (item) => item.points ?? Infinity);
  if (points === Infinity) return null;
  return { points, bytes: points * BYTES_PER_VALUE * policy.aggregationMethods.length };
}
