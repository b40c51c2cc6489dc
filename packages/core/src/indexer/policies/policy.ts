import type { ArchivePolicy as PolicyRow } from "@orzo/prisma/sqlite";
import type { Micros } from "../../base/index.ts";

export interface PolicyItem {
  granularity: Micros;
  /** How many buckets are kept; null keeps them all. */
  points: number | null;
}

export interface ArchivePolicy {
  name: string;
  /** Late points are accepted for at least this many buckets of the coarsest granularity. */
  backWindow: number;
  /** Not empty, and no granularity twice. A policy's granularities never change. */
  definition: PolicyItem[];
  /** Never changes. */
  aggregationMethods: string[];
  /** How long raw points are kept; null to work it out from the definition. */
  rawRetention: Micros | null;
}

export const timespanOf = (item: PolicyItem): Micros | null =>
  item.points === null ? null : item.points * item.granularity;

export type PolicyFields = Omit<PolicyRow, "name">;

export function policyFromRow(row: PolicyRow): ArchivePolicy {
  return {
    name: row.name,
    backWindow: Number(row.backWindow),
    definition: JSON.parse(row.definition),
    aggregationMethods: JSON.parse(row.aggregationMethods),
    rawRetention: row.rawRetention === null ? null : Number(row.rawRetention),
  };
}
