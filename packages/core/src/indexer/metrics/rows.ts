import { randomUUID } from "node:crypto";
import type { ArchivePolicy as PolicyRow } from "@orzo/prisma/sqlite";
import { OrzoError, slices } from "../../base/index.ts";
import { allocateSeries, retireSeries } from "../catalog/changes.ts";
import { isForeignKeyViolation, MAX_SQL_LIST, type Queries } from "../database.ts";
import { DIALECTS, type Dialect } from "../dialects.ts";
import { BrokenReference } from "../errors.ts";
import { insertRows } from "../insert.ts";
import { fieldList, join, type Sql } from "../listing/sql.ts";
import { ruleMatcher } from "../policies/matching.ts";
import { type ArchivePolicy, type PolicyFields, policyFromRow } from "../policies/policy.ts";
import { defaultKindOf } from "./kinds.ts";
import type { Metric, MetricKind } from "./metric.ts";

export interface MetricDraft {
  name?: string | null;
  unit?: string | null;
  kind?: MetricKind | null;
  policyName?: string;
  resourceId?: string | null;
  creator: string;
  internal: boolean;
}

export const POLICY_FIELDS = fieldList<PolicyFields>("backWindow", "definition", "aggregationMethods", "rawRetention");

/** The policies that exist, of those named. */
export async function policiesByName(queries: Queries, names: string[]): Promise<Map<string, ArchivePolicy>> {
  const policies = new Map<string, ArchivePolicy>();
  for (const some of slices([...new Set(names)], MAX_SQL_LIST)) {
    const rows = await queries.$queryRaw<
      PolicyRow[]
    >`SELECT name, ${POLICY_FIELDS} FROM archive_policy WHERE name IN (${join(some)})`;
    for (const row of rows) policies.set(row.name, policyFromRow(row));
  }
  return policies;
}

async function choosePolicies(tx: Queries, drafts: MetricDraft[]): Promise<ArchivePolicy[]> {
  const ruleFor = ruleMatcher(drafts.some((draft) => !draft.policyName) ? await tx.archivePolicyRule.findMany() : []);
  const names = drafts.map(({ name, policyName }) => {
    const chosen = policyName ?? ruleFor(name ?? "")?.policyName;
    if (chosen !== undefined) return chosen;
    const message = "No archive policy name specified and no archive policy rule found matching the metric name";
    throw new OrzoError("invalid", `${message} ${name ?? "(none)"}`, { field: ["policyName"] });
  });
  const policies = await policiesByName(tx, names);
  return names.map((name) => {
    const policy = policies.get(name);
    if (!policy) throw new BrokenReference("Archive policy", name, "policyName");
    return policy;
  });
}

/** A UUID of version 7. Ids that rise with time go to one page of the index, where random ones would each change another. */
function newMetricId(): string {
  const time = Date.now().toString(16).padStart(12, "0");
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomUUID().slice(15)}`;
}

/** The drafts' resources must be locked, or new in this transaction. */
export async function insertMetrics(tx: Queries, drafts: MetricDraft[]): Promise<Omit<Metric, "ownerProject">[]> {
  if (drafts.length === 0) return [];
  const policies = await choosePolicies(tx, drafts);
  const firstSeries = await allocateSeries(tx, drafts.length);
  const rows = drafts.map(({ name = null, unit = null, kind, resourceId = null, creator, internal }, index) => ({
    id: newMetricId(),
    series: firstSeries + index,
    name,
    unit,
    kind: kind ?? defaultKindOf(name),
    creator,
    resourceId,
    policyName: policies[index].name,
    internal,
  }));
  try {
    await insertRows(tx, "metric", rows);
  } catch (error) {
    if (!isForeignKeyViolation(error)) throw error;
    throw new OrzoError("conflict", "The metric's archive policy has just been deleted", { cause: error });
  }
  return rows.map(({ id, series, name, unit, kind, creator, resourceId }, index) => {
    return { id, series, name, unit, kind, creator, policy: policies[index], resourceId };
  });
}

type SeriesRow = { series: number | bigint; previous_series: number | bigint | null };

/** As one step, so that a metric that moves to another resource meanwhile is neither deleted nor purged. */
async function deleteRows(tx: Queries, dialect: Dialect, where: Sql): Promise<SeriesRow[]> {
  if (DIALECTS[dialect].returning) {
    return tx.$queryRaw`DELETE FROM metric WHERE ${where} RETURNING series, previous_series`;
  }
  const rows = await tx.$queryRaw<SeriesRow[]>`SELECT series, previous_series FROM metric WHERE ${where} FOR UPDATE`;
  for (const some of slices(rows, MAX_SQL_LIST)) {
    await tx.metric.deleteMany({ where: { series: { in: some.map(({ series }) => Number(series)) } } });
  }
  return rows;
}

/** Deletes metrics, and tells metricd to purge their measures. It locks the catalog, so call it last. */
export async function removeMetrics(tx: Queries, dialect: Dialect, where: Sql): Promise<void> {
  const rows = await deleteRows(tx, dialect, where);
  const series = rows.flatMap((row) => [row.series, row.previous_series]).filter((number) => number !== null);
  if (series.length > 0) await retireSeries(tx, series.map(Number));
}
