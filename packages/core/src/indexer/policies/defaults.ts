import { DAY, HOUR, MINUTE, SECOND } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { isUniqueViolation } from "../database.ts";
import { GENERIC_TYPE } from "../resources/attributes.ts";
import { insertPolicy } from "./policies.ts";
import type { NewPolicy } from "./schemas.ts";

const MINUTES_FOR_A_WEEK = { granularity: MINUTE, timespan: 7 * DAY };
const HOURS_FOR_A_YEAR = { granularity: HOUR, timespan: 365 * DAY };

const DEFAULT_POLICIES: NewPolicy[] = [
  { name: "low", definition: [{ granularity: 5 * MINUTE, timespan: 30 * DAY }] },
  { name: "medium", definition: [MINUTES_FOR_A_WEEK, HOURS_FOR_A_YEAR] },
  { name: "high", definition: [{ granularity: SECOND, timespan: HOUR }, MINUTES_FOR_A_WEEK, HOURS_FOR_A_YEAR] },
  {
    name: "bool",
    definition: [{ granularity: SECOND, timespan: 365 * DAY }],
    backWindow: 3600,
    aggregationMethods: ["last"],
  },
];

/**
 * Call at every start; it acts only on an indexer's first, so that deleted defaults stay deleted.
 * The generic resource type, which can't be deleted, is the mark that the first start has been.
 */
export async function installDefaults(core: Core, { defaultPolicies }: { defaultPolicies: boolean }): Promise<void> {
  if (await core.database.queries.resourceType.findUnique({ where: { name: GENERIC_TYPE } })) return;
  try {
    await core.database.transaction(async (tx) => {
      await tx.resourceType.create({ data: { name: GENERIC_TYPE, attributes: "{}" } });
      if (!defaultPolicies) return;
      for (const policy of DEFAULT_POLICIES) await insertPolicy(core, tx, policy);
      await tx.archivePolicyRule.create({ data: { name: "default", metricPattern: "*", policyName: "low" } });
    });
  } catch (error) {
    // Another node started at the same moment, and did it.
    if (!isUniqueViolation(error)) throw error;
  }
}
