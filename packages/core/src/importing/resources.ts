// Resources and their histories. Each of Gnocchi's revisions becomes an event at its time.
import { formatIsoTime, groupBy, type Micros, parseIsoTime } from "../base/index.ts";
import { type Dialect, dialectOf, type Queries } from "../indexer/database.ts";
import { GENERIC_TYPE, type Resource, type ResourceType } from "../indexer/index.ts";
import { insertRows } from "../indexer/insert.ts";
import { isAmong, sql } from "../indexer/listing/sql.ts";
import type { AttributeValue } from "../indexer/resources/attributes.ts";
import { extendHistories, type HistoryAddition } from "../indexer/resources/histories.ts";
import { type Asserted, encodeState } from "../indexer/resources/replay.ts";
import {
  lockResources,
  RESOURCE_COLUMNS,
  REVISIONS,
  type ResourceRow,
  resourceFromRow,
} from "../indexer/resources/rows.ts";
import { canonicalUuid, madeStorable } from "../indexer/text.ts";
import type { Comparison, CopyReport, Job } from "./job.ts";
import type { ListedResource, TheirResource } from "./source/gnocchi.ts";
import type { TheirRevision } from "./source/wire.ts";

const FIELDS = { userId: "user_id", projectId: "project_id", startedAt: "started_at", endedAt: "ended_at" } as const;

interface Step {
  at: Micros;
  state: Asserted;
  /** Only what differs from the revision before, so that it does not undo what Orzo has been told since. */
  change: Asserted;
}

function stateOf(revision: TheirRevision, type: ResourceType): Asserted {
  const attributes = Object.entries(type.attributes).map(([name, definition]) => {
    const value = (Object.hasOwn(revision, name) ? revision[name] : null) as AttributeValue | null;
    if (typeof value !== "string") return [name, value];
    return [name, definition.type === "datetime" ? parseIsoTime(value) : madeStorable(value)];
  });
  const fields = Object.entries(FIELDS).map(([ours, theirs]) => [ours, revision[theirs]]);
  return { ...Object.fromEntries(fields), attributes: Object.fromEntries(attributes) };
}

/** What `state` says that `before` does not. */
function changeFrom(before: Asserted, { attributes, ...fields }: Asserted): Asserted {
  const differing = <Values extends object>(now: Values, then: object) =>
    Object.fromEntries(
      Object.entries(now).filter(
        ([name, value]) => value !== (Object.hasOwn(then, name) ? Reflect.get(then, name) : null),
      ),
    );
  return { ...differing(fields, before), attributes: differing(attributes, before.attributes) };
}

const namesIn = ({ attributes, ...fields }: Asserted): string[] => [
  ...Object.keys(fields).map((name) => FIELDS[name as keyof typeof FIELDS]),
  ...Object.keys(attributes),
];

/** Without the revisions that change nothing, which Orzo does not keep. */
function stepsOf({ revisions, type }: TheirResource): Step[] {
  const states = revisions.map((revision) => stateOf(revision, type));
  return states
    .map((state, index) => ({
      at: revisions[index].revision_start,
      state,
      change: changeFrom(states[index - 1] ?? { attributes: {} }, state),
    }))
    .filter(({ change }) => namesIn(change).length > 0);
}

function identityOf({ type, revisions: [{ original_resource_id, creator }] }: TheirResource) {
  return { typeName: type.name, originalId: original_resource_id, creator };
}

const hasIdentity = (ours: Resource, { typeName, originalId, creator }: ReturnType<typeof identityOf>): boolean =>
  ours.type === typeName && ours.originalId === originalId && ours.creator === creator;

/** By id, oldest first. */
async function ourRevisions(tx: Queries, dialect: Dialect, theirs: TheirResource[]) {
  const ids = theirs.map(({ id }) => id);
  const rows = await tx.$queryRaw<ResourceRow[]>`
    SELECT ${RESOURCE_COLUMNS} FROM ${REVISIONS} WHERE ${isAmong(dialect, sql`r.id`, ids)} ORDER BY v.number`;
  return groupBy(rows.map(resourceFromRow), ({ id }) => id);
}

/** The steps that Orzo's history lacks, each with the fields that differ. */
function lackingSteps(ours: Resource[], steps: Step[]): { at: Micros; fields: string[] }[] {
  const starts = new Set(steps.map(({ at }) => at));
  const ownFrom = ours.find(({ revisionStart }) => !starts.has(revisionStart))?.revisionStart ?? Infinity;
  let index = -1;
  return steps.flatMap(({ at, state, change }) => {
    while (ours[index + 1]?.revisionStart <= at) index++;
    // After a change that only Orzo knows of, the two agree only on what Gnocchi changes.
    const fields = namesIn(changeFrom(ours[index] ?? { attributes: {} }, at < ownFrom ? state : change));
    return fields.length > 0 ? [{ at, fields }] : [];
  });
}

/** A resource that Gnocchi lost and made again must not keep the end of its former life, which is before its start. */
function revived(ours: Resource[], [first, ...rest]: Step[]): Step[] {
  const ended = ours.findLast(({ revisionStart }) => revisionStart < first.at)?.endedAt ?? Infinity;
  const isAgain = ended < (first.state.startedAt ?? 0);
  return [isAgain ? { ...first, change: { endedAt: null, ...first.change } } : first, ...rest];
}

/** A resource of a type that is newer than `types` is left for the next run. */
async function historiesOf({ gnocchi }: Job<unknown>, types: ResourceType[], listed: ListedResource[]) {
  const resources: TheirResource[] = [];
  for (const [name, its] of groupBy(listed, ({ type }) => type)) {
    const type = types.find((one) => one.name === name);
    const ids = its.map(({ id }) => id);
    if (type) resources.push(...(await gnocchi.histories(type, ids)));
  }
  return resources;
}

export async function copyResources(job: Job<CopyReport>, types: ResourceType[], listed: ListedResource[]) {
  const { core, caller, report } = job;
  const theirs = await historiesOf(job, types, listed);
  const outcome = await core.database.transaction(async (tx) => {
    const ids = theirs.map(({ id }) => id);
    const current = await lockResources(core, tx, caller, ids);
    const histories = await ourRevisions(tx, dialectOf(tx), theirs);
    const outcome = { resources: 0, revisions: 0, failures: [] as string[] };
    const additions: HistoryAddition[] = [];
    for (const resource of theirs) {
      const { id, type } = resource;
      const ours = current.get(id);
      if (ours && ours.type !== type.name && ours.type !== GENERIC_TYPE) {
        outcome.failures.push(`The resource ${id} has the type ${type.name} in Gnocchi, and ${ours.type} in Orzo`);
        continue;
      }
      const data = identityOf(resource);
      const isOther = ours !== undefined && !hasIdentity(ours, data);
      if (isOther) await tx.resource.update({ where: { id }, data });
      const history = histories.get(id) ?? [];
      const steps = revived(history, stepsOf(resource));
      const lacking = lackingSteps(history, steps).length;
      if (isOther || lacking > 0) outcome.resources++;
      if (lacking === 0) continue;
      outcome.revisions += lacking;
      const events = steps.map(({ at, change }) => ({ at, asserted: encodeState(change) }));
      additions.push({ id, current: ours, events, keepsRepeats: false });
    }
    const fresh = theirs.filter(({ id }) => !current.has(id));
    await insertRows(
      tx,
      "resource",
      fresh.map((one) => ({ id: one.id, internal: false, ...identityOf(one) })),
    );
    await extendHistories(tx, additions, core.clock());
    return outcome;
  });
  for (const { originalId, creator } of theirs.map(identityOf)) {
    if (canonicalUuid(originalId) === null) report.hashedIds.set(creator, (report.hashedIds.get(creator) ?? 0) + 1);
  }
  report.copied.resources += outcome.resources;
  report.copied.revisions += outcome.revisions;
  for (const failure of outcome.failures) report.failures.add(failure);
}

export async function compareResources(job: Job<Comparison>, types: ResourceType[], listed: ListedResource[]) {
  const { core, report } = job;
  const theirs = await historiesOf(job, types, listed);
  const histories = await ourRevisions(core.database.queries, core.database.dialect, theirs);
  for (const resource of theirs) {
    const { id, revisions } = resource;
    const ours = histories.get(id) ?? [];
    report.theirs.resources++;
    report.theirs.revisions += revisions.length;
    if (ours.length === 0) {
      report.newer.add(`The resource ${id} is not in Orzo`);
      continue;
    }
    const lacking = lackingSteps(ours, stepsOf(resource));
    report.matching.revisions += revisions.length - lacking.length;
    if (!hasIdentity(ours[0], identityOf(resource))) {
      report.differences.add(`The resource ${id} has another type, creator or original id in Orzo`);
    } else if (lacking.length > 0) {
      const [{ at, fields }] = lacking;
      const findings = ours.some(({ revisionStart }) => revisionStart === at) ? report.differences : report.newer;
      findings.add(`The resource ${id} differs from ${formatIsoTime(at)} on, in ${fields.join(", ")}`);
    } else report.matching.resources++;
  }
}
