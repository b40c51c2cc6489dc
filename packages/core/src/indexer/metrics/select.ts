// Finds the metrics that a query reads, in one statement however many they are.

import { type Caller, mayRead, OrzoError, requirePermission, type TimeRange } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Dialect, Queries } from "../database.ts";
import { selectMany } from "../listing/select-many.ts";
import { allOf, anyOf, isAmong, isLike, join, listableBy, raw, type Sql, sql } from "../listing/sql.ts";
import type { ArchivePolicy } from "../policies/policy.ts";
import { GENERIC_TYPE, type ResourceType } from "../resources/attributes.ts";
import type { ResourceFilter } from "../resources/filter-tree.ts";
import type { Resource } from "../resources/resource.ts";
import {
  COLUMNS_BUT_ATTRIBUTES,
  IS_CURRENT,
  RESOURCE_COLUMNS,
  REVISIONS,
  type ResourceRow,
  resourceFromRow,
} from "../resources/rows.ts";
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
}

type Owner = { owner: string | null };

const METRIC_COLUMNS = sql`m.id AS metric_id, m.series, m.name, m.unit, m.kind, m.creator AS metric_creator, m.policy_name`;

const OWNER_NOW = sql`(SELECT c.project_id FROM resource_revision c
  WHERE c.resource_id = m.resource_id AND c.revision_end IS NULL)`;

const policiesOf = (queries: Queries, rows: MetricRow[]) =>
  policiesByName(
    queries,
    rows.map((row) => row.policy_name).filter((name) => name !== null),
  );

/** Undefined if it was deleted with its policy between the two statements. */
function metricFromRow(
  row: MetricRow,
  policies: Map<string, ArchivePolicy>,
  resourceId: string | null,
  ownerProject: string | null,
): Metric | undefined {
  const { metric_id: id, name, unit, kind, metric_creator: creator } = row;
  const policy = policies.get(row.policy_name);
  return policy && { id, series: Number(row.series), name, unit, kind, creator, policy, resourceId, ownerProject };
}

/** Those that exist, by id. The ids are canonical. Throws if the caller may not read one. */
export async function selectMetricsById(core: Core, caller: Caller, ids: string[]): Promise<Map<string, Metric>> {
  const { dialect, queries } = core.database;
  const rows = await queries.$queryRaw<(MetricRow & Owner & { resource_id: string | null })[]>`
    SELECT ${METRIC_COLUMNS}, m.resource_id, ${OWNER_NOW} AS owner
    FROM metric m WHERE ${isAmong(dialect, sql`m.id`, ids)}`;
  for (const { metric_id: id, metric_creator: creator, owner } of rows) {
    requirePermission(mayRead(caller, creator, owner), `read the metric ${id}`);
  }
  const policies = await policiesOf(queries, rows);
  const metrics = rows.flatMap((row) => metricFromRow(row, policies, row.resource_id, row.owner) ?? []);
  return new Map(metrics.map((metric) => [metric.id, metric]));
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
  /** Leaves the resources' `attributes` empty, which are most of what is read. */
  withoutAttributes?: boolean;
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
  const { type, filter, during, keepEmpty, internal, withoutAttributes } = selection;
  const conditions = [listableBy(dialect, caller, sql`r.creator`), ...(during ? covers(during) : [IS_CURRENT])];
  if (type.name !== GENERIC_TYPE) conditions.push(sql`r.type_name = ${type.name}`);
  if (!internal) conditions.push(sql`NOT r.internal`);
  const columns = join([
    withoutAttributes ? COLUMNS_BUT_ATTRIBUTES : RESOURCE_COLUMNS,
    METRIC_COLUMNS,
    ...(during ? [sql`${OWNER_NOW} AS owner`] : []),
  ]);
  const rest = (matches: Sql) => sql`FROM ${REVISIONS} ${raw(keepEmpty ? "LEFT JOIN" : "JOIN")} metric m
      ON m.resource_id = r.id AND ${isWanted(dialect, selection)}
    WHERE ${allOf([...conditions, matches])} LIMIT ${raw(String(MAX_METRICS + 1))}`;
  const rows = await runSearch(core, { type, filter, caller, currentOnly: !during }, (reader, matches) =>
    selectMany<ResourceRow & MetricRow & Owner>(reader, dialect, columns, rest(matches)),
  );
  if (rows.length > MAX_METRICS) {
    throw new OrzoError("too-large", `This search finds over ${MAX_METRICS} metrics; narrow it`);
  }
  const policies = await policiesOf(queries, rows);
  const found = new Map<string, ResourceMetrics>();
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    const owner = during ? row.owner : row.project_id;
    // Those who list everything are refused when they read, rather than given a total that lacks some metrics.
    const isListed = row.metric_id !== null && (caller.listsEverything || mayRead(caller, row.metric_creator, owner));
    const metric = isListed && metricFromRow(row, policies, row.id, owner);
    if (!metric && !keepEmpty) continue;
    const key = during ? `${row.id}@${row.number}` : row.id;
    const known = found.get(key);
    if (!known) found.set(key, { resource: resourceFromRow(row), metrics: metric ? [metric] : [] });
    else if (metric) known.metrics.push(metric);
  }
  return [...found.values()];
}
