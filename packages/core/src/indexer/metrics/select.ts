// Finds the metrics that a query reads, in one statement however many they are.

import { type Caller, entryOf, mayRead, OrzoError, requirePermission, type TimeRange } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Dialect, Queries } from "../database.ts";
import { selectMany } from "../listing/select-many.ts";
import { allOf, anyOf, isAmong, isLike, listableBy, raw, type Sql, sql } from "../listing/sql.ts";
import { GENERIC_TYPE, type ResourceType } from "../resources/attributes.ts";
import type { ResourceFilter } from "../resources/filter-tree.ts";
import type { Resource } from "../resources/resource.ts";
import { IS_CURRENT, RESOURCE_COLUMNS, REVISIONS, type ResourceRow, resourceFromRow } from "../resources/rows.ts";
import { runSearch } from "../resources/search.ts";
import { isStorable } from "../text.ts";
import type { Metric } from "./metric.ts";
import { policiesByName } from "./rows.ts";

/** With history, a metric counts once for each revision of its resource. */
const MAX_METRICS = 250_000;

interface MetricRow extends Pick<Metric, "name" | "unit" | "kind"> {
  metric_id: string;
  series: number | bigint;
  metric_creator: string;
  policy_name: string;
  resource_id: string | null;
  owner: string | null;
}

const METRIC_COLUMNS = sql`m.id AS metric_id, m.series, m.name, m.unit, m.kind, m.creator AS metric_creator,
  m.policy_name, m.resource_id`;

const OWNER_NOW = sql`(SELECT c.project_id FROM resource_revision c
  WHERE c.resource_id = m.resource_id AND c.revision_end IS NULL)`;

/** By id. A metric that was deleted with its policy between the two statements is left out. */
async function metricsFromRows(queries: Queries, rows: MetricRow[]): Promise<Map<string, Metric>> {
  const policyNames = rows.map((row) => row.policy_name);
  const policies = await policiesByName(queries, policyNames);
  const metrics = new Map<string, Metric>();
  for (const row of rows) {
    const { metric_id: id, name, unit, kind, metric_creator: creator, resource_id: resourceId, owner } = row;
    const policy = policies.get(row.policy_name);
    const series = Number(row.series);
    if (policy) metrics.set(id, { id, series, name, unit, kind, creator, policy, resourceId, ownerProject: owner });
  }
  return metrics;
}

/** Those that exist, by id. The ids are canonical. Throws if the caller may not read one. */
export async function selectMetricsById(core: Core, caller: Caller, ids: string[]): Promise<Map<string, Metric>> {
  const { dialect, queries } = core.database;
  const rows = await queries.$queryRaw<MetricRow[]>`
    SELECT ${METRIC_COLUMNS}, ${OWNER_NOW} AS owner FROM metric m WHERE ${isAmong(dialect, sql`m.id`, ids)}`;
  for (const { metric_id: id, metric_creator: creator, owner } of rows) {
    requirePermission(mayRead(caller, creator, owner), `read the metric ${id}`);
  }
  return metricsFromRows(queries, rows);
}

export interface MetricSelection {
  type: ResourceType;
  filter?: ResourceFilter;
  /** Metrics with one of these names, or that start and end as one of `affixes`. */
  names: string[];
  affixes?: [prefix: string, suffix: string][];
  /** Gives each revision that covers some of this time, rather than the current ones. A first revision has no start. */
  during?: TimeRange;
  /** Also gives the resources that have no such metric. */
  keepEmpty?: boolean;
  /** Includes Orzo's own resources. */
  internal?: boolean;
}

export interface ResourceMetrics {
  /** Its own `metrics` is empty. */
  resource: Resource;
  metrics: Metric[];
}

function isWanted(dialect: Dialect, { names, affixes = [] }: MetricSelection): Sql {
  const plain = (text: string) => text.replace(/[%_\\]/g, "\\$&");
  const patterns = affixes.map(([prefix, suffix]) => `${plain(prefix)}%${plain(suffix)}`);
  return anyOf([
    ...names.filter(isStorable).map((name) => sql`m.name = ${name}`),
    ...patterns.filter(isStorable).map((pattern) => isLike(dialect, sql`m.name`, pattern)),
  ]);
}

const covers = ({ start, stop }: TimeRange): Sql[] => [
  ...(start === -Infinity ? [] : [sql`v.revision_end IS NULL OR v.revision_end > ${BigInt(start)}`]),
  ...(stop === Infinity ? [] : [sql`v.number = 1 OR v.revision_start < ${BigInt(stop)}`]),
];

/** In no order. */
export async function selectResourceMetrics(
  core: Core,
  caller: Caller,
  selection: MetricSelection,
): Promise<ResourceMetrics[]> {
  const { dialect, queries } = core.database;
  const { type, filter, during, keepEmpty, internal } = selection;
  const conditions = [listableBy(dialect, caller, sql`r.creator`), ...(during ? covers(during) : [IS_CURRENT])];
  if (type.name !== GENERIC_TYPE) conditions.push(sql`r.type_name = ${type.name}`);
  if (!internal) conditions.push(sql`NOT r.internal`);
  const columns = sql`${RESOURCE_COLUMNS}, ${METRIC_COLUMNS}, ${during ? OWNER_NOW : sql`v.project_id`} AS owner`;
  const rest = (matches: Sql) => sql`FROM ${REVISIONS} ${raw(keepEmpty ? "LEFT JOIN" : "JOIN")} metric m
      ON m.resource_id = r.id AND ${isWanted(dialect, selection)}
    WHERE ${allOf([...conditions, matches])} LIMIT ${raw(String(MAX_METRICS + 1))}`;
  const rows = await runSearch(core, { type, filter, caller, currentOnly: !during }, (reader, matches) =>
    selectMany<ResourceRow & MetricRow>(reader, dialect, columns, rest(matches)),
  );
  if (rows.length > MAX_METRICS) {
    throw new OrzoError("too-large", `This search finds over ${MAX_METRICS} metrics; narrow it`);
  }
  // Those who list everything are refused when they read, rather than given a total that lacks some metrics.
  const isListed = (row: MetricRow) => caller.listsEverything || mayRead(caller, row.metric_creator, row.owner);
  const metrics = await metricsFromRows(
    queries,
    rows.filter((row) => row.metric_id !== null && isListed(row)),
  );
  const found = new Map<string, ResourceMetrics>();
  for (const row of rows) {
    const metric = metrics.get(row.metric_id);
    if (!metric && !keepEmpty) continue;
    const its = entryOf(found, `${row.id}@${row.number}`, () => ({ resource: resourceFromRow(row), metrics: [] }));
    if (metric) its.metrics.push(metric);
  }
  return [...found.values()];
}
