// Metrics, under the ids that Gnocchi gave them.
import type { Core } from "../core.ts";
import { allocateSeries, announceRenaming } from "../indexer/catalog/changes.ts";
import type { Queries } from "../indexer/database.ts";
import { getMetric, type ResourceType } from "../indexer/index.ts";
import { insertRows } from "../indexer/insert.ts";
import { isAmong, sql } from "../indexer/listing/sql.ts";
import { defaultKindOf } from "../indexer/metrics/kinds.ts";
import { policiesByName } from "../indexer/metrics/rows.ts";
import { lockResources } from "../indexer/resources/rows.ts";
import { moveMetric } from "../measures/index.ts";
import type { Comparison, CopyReport, Job } from "./job.ts";
import { copyResources } from "./resources.ts";
import type { TheirMetric } from "./source/wire.ts";
import { resumePoints } from "./stored.ts";

const placeOf = ({ resourceId, name }: TheirMetric): string => `${resourceId}/${name}`;
const resourcesOf = (metrics: TheirMetric[]): string[] => [...new Set(metrics.flatMap((one) => one.resourceId ?? []))];

export const describeMetric = ({ id, name }: { id: string; name: string | null }): string =>
  `The metric ${id}${name === null ? "" : ` (${name})`}`;

function ourMetrics({ database }: Core, queries: Queries, column: "id" | "resource_id", keys: string[]) {
  return queries.$queryRaw<TheirMetric[]>`
    SELECT id, name, unit, creator, resource_id AS "resourceId", policy_name AS "policyName" FROM metric
    WHERE ${isAmong(database.dialect, column === "id" ? sql`id` : sql`resource_id`, keys)}`;
}

async function ourMetricsById(core: Core, queries: Queries, theirs: TheirMetric[]) {
  const ids = theirs.map(({ id }) => id);
  return new Map((await ourMetrics(core, queries, "id", ids)).map((metric) => [metric.id, metric]));
}

interface Clash {
  theirs: TheirMetric;
  /** The metric that has its name on its resource. */
  holder: TheirMetric;
}

/**
 * Creates the metrics, and moves those that have another name or resource by now. Returns those whose place is taken.
 * One whose resource or policy is newer than Orzo's copy is left for the next run.
 */
async function place({ core, caller, report }: Job<CopyReport>, metrics: TheirMetric[]): Promise<Clash[]> {
  const { clashes, copied } = await core.database.transaction(async (tx) => {
    const resources = await lockResources(core, tx, caller, resourcesOf(metrics));
    const policies = await policiesByName(
      tx,
      metrics.map(({ policyName }) => policyName),
    );
    const known = await ourMetricsById(core, tx, metrics);
    const neighbours = await ourMetrics(core, tx, "resource_id", [...resources.keys()]);
    const holders = new Map(neighbours.filter(({ name }) => name !== null).map((one) => [placeOf(one), one]));

    const clashes: Clash[] = [];
    const [fresh, moved]: TheirMetric[][] = [[], []];
    for (const theirs of metrics) {
      const [ours, holder] = [known.get(theirs.id), holders.get(placeOf(theirs))];
      if (ours && placeOf(ours) === placeOf(theirs)) continue;
      if (!policies.has(theirs.policyName) || (theirs.resourceId && !resources.has(theirs.resourceId))) continue;
      if (holder) clashes.push({ theirs, holder });
      else (ours ? moved : fresh).push(theirs);
    }
    for (const { id, name, resourceId } of moved) await tx.metric.update({ where: { id }, data: { name, resourceId } });
    const first = fresh.length > 0 ? await allocateSeries(tx, fresh.length) : 0;
    const rows = fresh.map((one, at) => ({
      series: first + at,
      ...one,
      kind: defaultKindOf(one.name),
      internal: false,
    }));
    await insertRows(tx, "metric", rows);
    if (moved.length > 0) await announceRenaming(tx);
    return { clashes, copied: fresh.length + moved.length };
  });
  report.copied.metrics += copied;
  return clashes;
}

async function change({ database }: Core, id: string, data: Partial<TheirMetric>): Promise<void> {
  await database.transaction(async (tx) => {
    await tx.metric.updateMany({ where: { id }, data });
    await announceRenaming(tx);
  });
}

/** Both sides made the metric, each with an id of its own. Orzo's becomes Gnocchi's, and so keeps its measures. */
async function adopt({ core, caller, report }: Job<CopyReport>, { theirs, holder }: Clash): Promise<void> {
  const { id, creator, policyName } = theirs;
  const { series } = await getMetric(core, caller, { id: holder.id });
  // A move would turn its roll-ups into imported rows, which Gnocchi's would then replace.
  if (policyName !== holder.policyName && (await core.measures.catalog.current()).sealOf(series) > 0) {
    const clash = `its name is that of ${holder.id}, which has another policy and is rolled up; take that off its resource`;
    return report.failures.add(`${describeMetric(theirs)}: ${clash}`);
  }
  await moveMetric(core, caller, { id: holder.id }, policyName);
  await change(core, holder.id, { id, creator, unit: theirs.unit });
  report.copied.metrics++;
  report.notes.add(`${describeMetric(holder)} now has Gnocchi's id, ${id}`);
}

async function settle(job: Job<CopyReport>, { theirs }: Clash, theirIds: Set<string>): Promise<void> {
  const { core, caller, report } = job;
  // The holder may have moved away since.
  const [clash] = await place(job, [theirs]);
  if (!clash) return;
  const { holder } = clash;
  if (!theirIds.has(holder.id)) {
    const [resumesAt] = await resumePoints(core, [await getMetric(core, caller, { id: holder.id })]);
    const exists = (await ourMetricsById(core, core.database.queries, [theirs])).size > 0;
    if (resumesAt === null && !exists) return adopt(job, clash);
    report.notes.add(`${describeMetric(holder)} has left its resource, where Gnocchi has ${theirs.id} in its place`);
  }
  await change(core, holder.id, { resourceId: null });
  await place(job, [theirs]);
}

async function copyLackingResources(job: Job<CopyReport>, types: ResourceType[], metrics: TheirMetric[]) {
  const { dialect, queries } = job.core.database;
  const wanted = resourcesOf(metrics);
  const rows = await queries.$queryRaw<{ id: string }[]>`
    SELECT id FROM resource WHERE ${isAmong(dialect, sql`id`, wanted)}`;
  const present = new Set(rows.map(({ id }) => id));
  const lacking = wanted.filter((id) => !present.has(id));
  if (lacking.length > 0) await copyResources(job, types, await job.gnocchi.resourcesAmong(lacking));
}

/** Gives the policy's name of each of Gnocchi's metrics, by id. */
export async function copyMetrics(job: Job<CopyReport>, types: ResourceType[]): Promise<Map<string, string>> {
  const listed = new Map<string, string>();
  const clashes: Clash[] = [];
  for await (const page of job.gnocchi.metrics()) {
    await copyLackingResources(job, types, page);
    clashes.push(...(await place(job, page)));
    for (const { id, policyName } of page) listed.set(id, policyName);
    job.onProgress({ stage: "Copying metrics", done: listed.size, total: null });
  }
  const ids = new Set(clashes.length > 0 ? listed.keys() : []);
  for (const [done, clash] of clashes.entries()) {
    await settle(job, clash, ids);
    job.onProgress({ stage: "Matching metrics that both sides have", done, total: clashes.length });
  }
  return listed;
}

const FIELDS = {
  name: "name",
  unit: "unit",
  creator: "creator",
  resourceId: "resource_id",
  policyName: "archive_policy_name",
} as const;

/** Gives the same as `copyMetrics`. */
export async function compareMetrics({ core, gnocchi, report, onProgress }: Job<Comparison>) {
  const listed = new Map<string, string>();
  for await (const page of gnocchi.metrics()) {
    const known = await ourMetricsById(core, core.database.queries, page);
    for (const theirs of page) {
      listed.set(theirs.id, theirs.policyName);
      const ours = known.get(theirs.id);
      const fields = (Object.keys(FIELDS) as (keyof typeof FIELDS)[]).filter((name) => ours?.[name] !== theirs[name]);
      const hasMoved = fields.every((name) => name === "name" || name === "resourceId");
      if (!ours) report.newer.add(`${describeMetric(theirs)} is not in Orzo`);
      else if (fields.length === 0) report.matching.metrics++;
      else {
        const said = fields.map((name) => `${FIELDS[name]} ${theirs[name]} in Gnocchi and ${ours[name]} in Orzo`);
        report[hasMoved ? "newer" : "differences"].add(`${describeMetric(theirs)} has the ${said.join(", ")}`);
      }
    }
    report.theirs.metrics = listed.size;
    onProgress({ stage: "Comparing metrics", done: listed.size, total: null });
  }
  return listed;
}
