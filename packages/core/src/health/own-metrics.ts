// The metrics in which each node records its health. They are `internal`, so no list or search of users' has them.
import { type Caller, callerOf, DAY, MINUTE, type Micros } from "../base/index.ts";
import type { Core } from "../core.ts";
import {
  assertResource,
  createPolicy,
  deleteResource,
  ensureMetrics,
  listMetrics,
  listPolicies,
  type Metric,
  NameTaken,
  type NewPolicy,
} from "../indexer/index.ts";
import { OWN_CREATOR, ownResourceIds } from "../indexer/metrics/own.ts";
import { newestTimes } from "../measures/index.ts";

const KEPT: Micros = 35 * DAY;

const POLICY = {
  name: "orzo-health",
  definition: [
    { granularity: MINUTE, timespan: 2 * DAY },
    { granularity: 15 * MINUTE, timespan: KEPT },
  ],
  aggregationMethods: ["mean", "max"],
  internal: true,
} satisfies NewPolicy;

/** Followed by the stage and the reason. */
export const REFUSED_PREFIX = "refused ";

/** Every node reports these of the whole site, with their units. All others are one node's counts per second. */
export const SITE_GAUGES = new Map([
  ["backlog.measures", "measure"],
  ["backlog.age", "s"],
  ["stored.bytes", "B"],
]);

export const ownCaller: Caller = { ...callerOf("orzo", null, ["admin"]), creator: OWN_CREATOR };

const metricsOf = (core: Core, resourceId: string) =>
  listMetrics(core, ownCaller, { resourceId, creator: OWN_CREATOR, policyName: POLICY.name, internal: true });

/** Of every node, running or not. */
export async function listOwnMetrics(core: Core): Promise<Metric[]> {
  const resourceIds = await ownResourceIds(core.database.queries);
  return (await Promise.all(resourceIds.map((id) => metricsOf(core, id)))).flat();
}

/** Returns the id of the node's resource, once it has metrics of these names. */
export async function ensureOwnMetrics(core: Core, nodeId: string, names: string[]): Promise<string> {
  const policies = await listPolicies(core, ownCaller, { internal: true });
  if (!policies.some(({ name }) => name === POLICY.name)) {
    await createPolicy(core, ownCaller, POLICY).catch((error) => {
      if (!(error instanceof NameTaken)) throw error;
    });
  }
  const { id } = await assertResource(core, ownCaller, { originalId: nodeId, internal: true, at: core.clock() });
  const common = { resourceId: id, kind: "gauge", policyName: POLICY.name } as const;
  const unitOf = (name: string) => SITE_GAUGES.get(name) ?? (name.endsWith(".bytes") ? "B/s" : "/s");
  await ensureMetrics(
    core,
    ownCaller,
    names.map((name) => ({ ...common, name, unit: unitOf(name) })),
  );
  return id;
}

/** Retention counts back from a metric's newest point, so it would keep the history of a node that has gone for ever. */
export async function forgetDepartedNodes(core: Core): Promise<void> {
  for (const id of await ownResourceIds(core.database.queries)) {
    const times = (await newestTimes(core, ownCaller, await metricsOf(core, id))).filter((time) => time !== null);
    if (times.length > 0 && Math.max(...times) < core.clock() - KEPT) await deleteResource(core, ownCaller, { id });
  }
}
