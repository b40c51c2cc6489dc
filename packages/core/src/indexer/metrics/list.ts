import { z } from "zod";
import { type Caller, parseInput } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Database, Dialect, Queries } from "../database.ts";
import { type Column, pagingFields, readPage } from "../listing/paging.ts";
import { selectMany } from "../listing/select-many.ts";
import {
  anyOf,
  equalities,
  inCodeOrder,
  isAmong,
  isAmongRows,
  listableBy,
  raw,
  type Sql,
  sql,
} from "../listing/sql.ts";
import { holdsWord, resourceHoldsWord, wordsOf } from "../listing/words.ts";
import { type ArchivePolicy, type PolicyFields, policyFromRow } from "../policies/policy.ts";
import { IS_CURRENT, REVISIONS } from "../resources/rows.ts";
import { canonicalUuid, shortText } from "../text.ts";
import type { Metric, MetricKind } from "./metric.ts";
import { POLICY_FIELDS, policiesByName } from "./rows.ts";

export interface ListedMetric extends Metric {
  /** `displayName` is null when no attribute gives one. */
  resource: { type: string; originalId: string; displayName: string | null } | null;
}

type MetricRow = Pick<Metric, "id" | "name" | "unit" | "creator"> & {
  series: number | bigint;
  kind: MetricKind | null;
  policy_name: string;
  resource_id: string | null;
  project_id: string | null;
  // These three are null without a resource.
  type_name: string;
  original_id: string;
  display_name: string | null;
};

const SELECT = sql`m.id, m.series, m.name, m.unit, m.kind, m.creator, m.policy_name, m.resource_id,
  r.type_name, r.original_id, v.project_id, v.display_name`;

const FROM = sql`metric m LEFT JOIN resource r ON r.id = m.resource_id
  LEFT JOIN resource_revision v ON v.resource_id = m.resource_id AND v.revision_end IS NULL`;

function metricFromRow(row: MetricRow, policy: ArchivePolicy): ListedMetric {
  const { id, name, unit, kind, creator, resource_id: resourceId, type_name: type, original_id: originalId } = row;
  const resource = resourceId ? { type, originalId, displayName: row.display_name } : null;
  const series = Number(row.series);
  return { id, series, name, unit, kind, creator, policy, resourceId, ownerProject: row.project_id, resource };
}

async function metricsFromRows(queries: Queries, rows: MetricRow[]): Promise<ListedMetric[]> {
  const policyNames = rows.map((row) => row.policy_name);
  const policies = await policiesByName(queries, policyNames);
  return rows.flatMap((row) => {
    const policy = policies.get(row.policy_name);
    // Both the metric and its policy were deleted between the two queries.
    return policy ? metricFromRow(row, policy) : [];
  });
}

const WITH_POLICY = sql`SELECT ${SELECT}, ${POLICY_FIELDS} FROM ${FROM} JOIN archive_policy p ON p.name = m.policy_name`;

/** Whoever is asking. `where` speaks of the metric `m`. */
export async function findMetric(queries: Queries, where: Sql): Promise<ListedMetric | undefined> {
  const [row] = await queries.$queryRaw<(MetricRow & PolicyFields)[]>`${WITH_POLICY} WHERE ${where}`;
  return row && metricFromRow(row, policyFromRow({ ...row, name: row.policy_name }));
}

function sortColumns(dialect: Dialect): Map<string, Column> {
  const text = (value: Sql): Column => ({ value: inCodeOrder(dialect, value), nullable: true });
  return new Map([
    ["id", { value: sql`m.id` }],
    ["name", text(sql`m.name`)],
    ["unit", text(sql`m.unit`)],
    ["kind", text(sql`m.kind`)],
    ["creator", text(sql`m.creator`)],
    ["policyName", text(sql`m.policy_name`)],
    ["resourceId", { value: sql`m.resource_id`, nullable: true }],
    ["resourceType", text(sql`r.type_name`)],
    ["resourceName", text(sql`COALESCE(v.display_name, r.original_id)`)],
  ]);
}

/** The metric `m` is on a resource that meets the condition now. Each resource is tested once, not once a metric. */
const onResource = (dialect: Dialect, condition: Sql): Sql =>
  isAmongRows(dialect, sql`m.resource_id`, sql`SELECT r.id FROM ${REVISIONS} WHERE ${IS_CURRENT} AND ${condition}`);

/** A word's resources are looked up once if they are no more than this, or else in each of a page's statements. */
const FEW_RESOURCES = 5000;

/** A shorter word is in too many resources to be worth looking up. */
const TELLING_LENGTH = 3;

/** The ids of the resources that meet the condition, unless they are many. */
async function fewResources({ dialect, queries }: Database, condition: Sql): Promise<string[] | undefined> {
  const rest = sql`FROM ${REVISIONS} WHERE ${IS_CURRENT} AND ${condition} LIMIT ${raw(String(FEW_RESOURCES + 1))}`;
  const rows = await selectMany<{ id: string }>(queries, dialect, sql`r.id`, rest);
  return rows.length > FEW_RESOURCES ? undefined : rows.map(({ id }) => id);
}

/** A condition for each word. That with the fewest resources comes first, since it is the quickest to test. */
async function holdsWords(database: Database, search: string): Promise<Sql[]> {
  const { dialect } = database;
  const tests: { resources: number; condition: Sql }[] = [];
  for (const word of wordsOf(search)) {
    const holds = resourceHoldsWord(dialect, word);
    const ids = word.length < TELLING_LENGTH ? undefined : await fewResources(database, holds);
    const onOne = ids ? isAmong(dialect, sql`m.resource_id`, ids) : onResource(dialect, holds);
    tests.push({
      resources: ids?.length ?? FEW_RESOURCES + 1,
      condition: anyOf([holdsWord(dialect, word, [sql`m.name`], [sql`m.id`]), onOne]),
    });
  }
  return tests.sort((a, b) => a.resources - b.resources).map(({ condition }) => condition);
}

const idFilter = shortText.transform((id) => canonicalUuid(id) ?? id).optional();

const metricListSchema = z.strictObject({
  id: idFilter,
  name: shortText.optional(),
  unit: shortText.optional(),
  creator: shortText.optional(),
  policyName: shortText.optional(),
  resourceId: idFilter,
  resourceType: shortText.optional(),
  /** Words that must each be in the metric's name or id, or in its resource's. */
  search: shortText.optional(),
  /** Includes Orzo's own metrics. */
  internal: z.boolean().default(false),
  /** The id of the last metric of the page before. */
  marker: idFilter,
  ...pagingFields,
});

export type MetricListQuery = z.input<typeof metricListSchema>;

/** Sorts by id, name, unit, kind, creator, policyName, resourceId, resourceType or resourceName; then by id. */
export async function listMetrics(core: Core, caller: Caller, input: MetricListQuery = {}): Promise<ListedMetric[]> {
  const { sort = [], limit, marker, search, internal, ...wanted } = parseInput(metricListSchema, input);
  const { dialect, queries } = core.database;
  const filters = equalities({
    "m.id": wanted.id,
    "m.name": wanted.name,
    "m.unit": wanted.unit,
    "m.creator": wanted.creator,
    "m.policy_name": wanted.policyName,
    "m.resource_id": wanted.resourceId,
    "r.type_name": wanted.resourceType,
  });
  if (!internal) filters.push(sql`NOT m.internal`);
  filters.push(...(await holdsWords(core.database, search ?? "")));
  const columns = sortColumns(dialect);
  const ownedBy = (project: string) => onResource(dialect, sql`v.project_id = ${project}`);
  const scope = listableBy(dialect, caller, sql`m.creator`, ownedBy);
  const leadingTable = sort[0]?.key === "name" && wanted.resourceType === undefined ? sql`metric m` : undefined;
  const rows = await readPage<MetricRow>(
    queries,
    {
      dialect,
      select: SELECT,
      from: FROM,
      scope,
      filters,
      columnOf: (key) => columns.get(key),
      uniqueKeys: ["id"],
      leadingTable,
    },
    { sort, limit, marker: marker ? { where: sql`m.id = ${marker}`, label: marker } : undefined },
  );
  return metricsFromRows(queries, rows);
}
