import { type Caller, spansProjects } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { allOf, listableBy, type Sql, sql } from "../listing/sql.ts";
import { compareText, isStorable } from "../text.ts";

export interface MetricCount<Name = string> {
  name: Name;
  metrics: number;
}

const MAX_NAMES = 12;

/** `FROM` and `WHERE`, for the metrics `m` that the caller's lists hold. */
function listedMetrics({ database }: Core, caller: Caller, ...conditions: Sql[]): Sql {
  const owners = spansProjects(caller)
    ? sql``
    : sql`LEFT JOIN resource_revision v ON v.resource_id = m.resource_id AND v.revision_end IS NULL`;
  const scope = listableBy(database.dialect, caller, sql`m.creator`);
  return sql`FROM metric m ${owners} WHERE ${allOf([scope, sql`NOT m.internal`, ...conditions])}`;
}

async function count<Name>({ database }: Core, query: Sql): Promise<MetricCount<Name>[]> {
  const rows = await database.queries.$queryRaw<{ name: Name; metrics: number | bigint }[]>`${query}`;
  return rows.map(({ name, metrics }) => ({ name, metrics: Number(metrics) }));
}

/** By policy, leaving out those with none that the caller can list. */
export const countMetricsByPolicy = (core: Core, caller: Caller): Promise<MetricCount[]> =>
  count(
    core,
    sql`SELECT m.policy_name AS name, COUNT(*) AS metrics ${listedMetrics(core, caller)} GROUP BY m.policy_name`,
  );

/** The commonest names among a policy's metrics that the caller can list, commonest first. */
export async function commonMetricNames(core: Core, caller: Caller, policyName: string) {
  if (!isStorable(policyName)) return [];
  const metrics = listedMetrics(core, caller, sql`m.policy_name = ${policyName}`);
  const counts = await count<string | null>(
    core,
    sql`SELECT m.name, COUNT(*) AS metrics ${metrics} GROUP BY m.name ORDER BY COUNT(*) DESC, m.name LIMIT ${MAX_NAMES}`,
  );
  return counts.sort((a, b) => b.metrics - a.metrics || compareText(a.name ?? "", b.name ?? ""));
}
