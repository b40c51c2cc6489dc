// What a report is about, from the indexer.
import { type Caller, entryOf, mayRead, OrzoError, requirePermission, type TimeRange } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { allOf, isAmong, listableBy, raw, type Sql, sql } from "../../indexer/listing/sql.ts";
import type { Metric } from "../../indexer/metrics/metric.ts";
import { policiesByName } from "../../indexer/metrics/rows.ts";
import type { Resource } from "../../indexer/resources/resource.ts";
import { RESOURCE_COLUMNS, REVISIONS, type ResourceRow, resourceFromRow } from "../../indexer/resources/rows.ts";
import { runSearch, type Search } from "../../indexer/resources/search.ts";
import { compareText } from "../../indexer/text.ts";
import { USAGE_LIMITS, type UsageChoices } from "./schemas.ts";

const MAX_VARIETIES = 5000;

export type Variety = UsageChoices["metrics"][number];

/** The kinds, units and resource types that metrics come in, among all that the caller has ever had. */
export async function selectVarieties(core: Core, caller: Caller, names?: string[]): Promise<Variety[]> {
  const { dialect, queries } = core.database;
  const conditions = [
    names ? isAmong(dialect, sql`m.name`, names) : sql`m.name IS NOT NULL`,
    sql`NOT r.internal`,
    listableBy(
      dialect,
      caller,
      sql`m.creator`,
      (project) =>
        sql`EXISTS (SELECT 1 FROM resource_revision v WHERE v.resource_id = r.id AND v.project_id = ${project})`,
    ),
  ];
  const rows = await queries.$queryRaw<(Omit<Variety, "count"> & { type_name: string; metrics: bigint })[]>`
    SELECT m.name, m.kind, m.unit, r.type_name, COUNT(*) AS metrics FROM metric m JOIN resource r ON r.id = m.resource_id
    WHERE ${allOf(conditions)} GROUP BY m.name, m.kind, m.unit, r.type_name
    ORDER BY COUNT(*) DESC ${raw(names ? "" : `LIMIT ${MAX_VARIETIES}`)}`;
  const textOf = ({ kind, unit, resourceType }: Variety) => JSON.stringify([kind, unit, resourceType]);
  return rows
    .map(({ name, kind, unit, type_name, metrics }) => ({
      name,
      kind,
      unit,
      resourceType: type_name,
      count: Number(metrics),
    }))
    .sort((a, b) => compareText(a.name, b.name) || b.count - a.count || compareText(textOf(a), textOf(b)));
}

export type UsedMetric = Pick<Metric, "id" | "series" | "policy" | "kind" | "unit">;

/** A revision of a resource, with those of its metrics that were asked for. */
export interface Tenure {
  resource: Resource;
  /** From the resource's start to its end, as they are known now. */
  life: TimeRange;
  /** It is the first, or those before it have expired. */
  isOldest: boolean;
  byName: Map<string, UsedMetric>;
}

interface Row extends ResourceRow, Pick<Metric, "kind" | "unit"> {
  life_start: bigint;
  life_stop: bigint | null;
  oldest: number | bigint;
  metric_id: string | null;
  name: string;
  series: number | bigint;
  metric_creator: string;
  policy_name: string;
}

const OLDEST_NUMBER = sql`(SELECT MIN(o.number) FROM resource_revision o WHERE o.resource_id = r.id)`;

/** Those of resources that lived in the period. Each revision is for those who could read the resource then. */
export async function selectTenures(
  core: Core,
  caller: Caller,
  search: Search,
  { names, types, period }: { names: string[]; types: string[]; period: TimeRange },
): Promise<Tenure[]> {
  const { dialect, queries } = core.database;
  const [start, stop] = [BigInt(period.start), BigInt(period.stop)];
  const conditions: Sql[] = [
    listableBy(dialect, caller, sql`r.creator`),
    isAmong(dialect, sql`r.type_name`, types),
    sql`NOT r.internal`,
    sql`c.started_at < ${stop} AND (c.ended_at IS NULL OR c.ended_at >= ${start})`,
    sql`v.revision_end IS NULL OR v.revision_end > ${start}`,
    sql`v.revision_start < ${stop} OR v.number = ${OLDEST_NUMBER}`,
  ];
  const rows = await runSearch(
    core,
    { ...search, caller },
    (reader, matches) => reader.$queryRaw<Row[]>`
      SELECT ${RESOURCE_COLUMNS}, c.started_at AS life_start, c.ended_at AS life_stop, ${OLDEST_NUMBER} AS oldest,
        m.id AS metric_id, m.name, m.series, m.unit, m.kind, m.creator AS metric_creator, m.policy_name
      FROM ${REVISIONS} JOIN resource_revision c ON c.resource_id = r.id AND c.revision_end IS NULL
        LEFT JOIN metric m ON m.resource_id = r.id AND ${isAmong(dialect, sql`m.name`, names)}
      WHERE ${allOf([...conditions, matches])} LIMIT ${raw(String(USAGE_LIMITS.revisions + 1))}`,
  );
  if (rows.length > USAGE_LIMITS.revisions) {
    const message = `This report covers over ${USAGE_LIMITS.revisions} metrics, counted once for each revision`;
    throw new OrzoError("too-large", `${message}; ask for fewer metrics or less time, or add a filter`);
  }

  const policies = await policiesByName(
    queries,
    rows.flatMap((row) => row.policy_name ?? []),
  );
  const tenures = new Map<string, Tenure>();
  for (const row of rows) {
    const { byName } = entryOf(tenures, `${row.id}@${row.number}`, () => ({
      resource: resourceFromRow(row),
      life: { start: Number(row.life_start), stop: Number(row.life_stop ?? Infinity) },
      isOldest: Number(row.number) === Number(row.oldest),
      byName: new Map(),
    }));
    const { metric_id: id, kind, unit } = row;
    const policy = policies.get(row.policy_name);
    if (id === null || !policy) continue;
    const readable = mayRead(caller, row.metric_creator, row.project_id);
    // Those who list everything are refused, rather than given a total that lacks some metrics.
    requirePermission(readable || !caller.listsEverything, `read the metric ${id}`);
    if (readable) byName.set(row.name, { id, series: Number(row.series), policy, kind, unit });
  }
  return [...tenures.values()];
}
