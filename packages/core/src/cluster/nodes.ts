import { type Caller, groupBy, isAdmin, requirePermission } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { NodeReport } from "./roster.ts";

export interface NodeStatus extends NodeReport {
  /** Judged by this node's clock. */
  alive: boolean;
  leases: { name: string; token: number }[];
}

/** Those that are alive, and those that died in the last day without leaving. */
export async function listNodes(core: Core, caller: Caller): Promise<NodeStatus[]> {
  requirePermission(isAdmin(caller), "see the nodes");
  const reports = await core.roster.list();
  const leases = groupBy(await core.database.queries.lease.findMany(), (lease) => lease.holder);
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  return reports
    .sort((a, b) => byName(a.id, b.id))
    .map((report) => ({
      ...report,
      alive: core.clock() - report.heartbeatAt < report.timeout,
      leases: (leases.get(report.id) ?? [])
        .map(({ name, token }) => ({ name, token: Number(token) }))
        .sort((a, b) => byName(a.name, b.name)),
    }));
}
