import type { ResourceRevision } from "@orzo/prisma/sqlite";
import type { Micros } from "../../base/index.ts";
import type { Queries } from "../database.ts";
import { insertRows } from "../insert.ts";
import { displayNameOf } from "./display-name.ts";
import { applyEvent, encodeState, type ResourceEvent, replay, sameState } from "./replay.ts";
import type { Resource, Revision } from "./resource.ts";

export const eventRow = (resourceId: string, { at, asserted }: ResourceEvent) => ({
  resourceId,
  happenedAt: at,
  asserted,
});

export const revisionRow = (resourceId: string, revision: Revision) => ({
  resourceId,
  number: revision.revision,
  revisionStart: revision.revisionStart,
  revisionEnd: revision.revisionEnd,
  userId: revision.userId,
  projectId: revision.projectId,
  startedAt: revision.startedAt,
  endedAt: revision.endedAt,
  attributes: JSON.stringify(revision.attributes),
  displayName: displayNameOf(revision.attributes),
});

async function insertEvent(tx: Queries, resourceId: string, event: ResourceEvent): Promise<void> {
  await insertRows(tx, "resource_event", [eventRow(resourceId, event)]);
}

async function insertRevisions(tx: Queries, resourceId: string, revisions: Revision[]): Promise<void> {
  const rows = revisions.map((revision) => revisionRow(resourceId, revision));
  await insertRows(tx, "resource_revision", rows);
}

/** Gives locked resources, at most MAX_SQL_LIST and by id, these events in place of all that they had. */
export async function replaceHistories(tx: Queries, histories: Map<string, ResourceEvent[]>): Promise<void> {
  const where = { resourceId: { in: [...histories.keys()] } };
  await tx.resourceEvent.deleteMany({ where });
  await tx.resourceRepeat.deleteMany({ where });
  await tx.resourceRevision.deleteMany({ where });
  const events = [...histories].flatMap(([id, its]) => its.map((event) => eventRow(id, event)));
  const revisions = [...histories].flatMap(([id, its]) => replay(its).map((revision) => revisionRow(id, revision)));
  await insertRows(tx, "resource_event", events);
  await insertRows(tx, "resource_revision", revisions);
}

export async function recordFirstEvent(tx: Queries, resourceId: string, event: ResourceEvent): Promise<Revision> {
  const revisions = replay([event]);
  await insertEvent(tx, resourceId, event);
  await insertRevisions(tx, resourceId, revisions);
  return revisions[0];
}

export async function latestEventTime(tx: Queries, resourceId: string): Promise<Micros> {
  const { _max } = await tx.resourceEvent.aggregate({ where: { resourceId }, _max: { happenedAt: true } });
  return Number(_max.happenedAt);
}

/** For an event later than all others of the resource, which must be locked. */
export async function appendEvent(tx: Queries, current: Resource, event: ResourceEvent): Promise<void> {
  const resourceId = current.id;
  await insertEvent(tx, resourceId, event);
  const state = applyEvent(current, event);
  if (sameState(current, state)) return;
  await tx.resourceRevision.updateMany({ where: { resourceId, revisionEnd: null }, data: { revisionEnd: event.at } });
  const revision = { ...state, revision: current.revision + 1, revisionStart: event.at, revisionEnd: null };
  await insertRevisions(tx, resourceId, [revision]);
}

/** Puts an event of any time in its place. The resource must be locked. */
export async function recordEvent(tx: Queries, current: Resource, event: ResourceEvent): Promise<void> {
  const resourceId = current.id;
  if (event.at > (await latestEventTime(tx, resourceId))) return appendEvent(tx, current, event);
  const repeated = await tx.resourceEvent.count({
    where: { resourceId, happenedAt: event.at, asserted: event.asserted },
  });
  if (repeated > 0) return;
  await insertEvent(tx, resourceId, event);

  // Revisions that began before the event stand, so the replay starts from the state of the last of them.
  const standing = await tx.resourceRevision.findFirst({
    where: { resourceId, revisionStart: { lt: event.at } },
    orderBy: { number: "desc" },
  });
  const rows = await tx.resourceEvent.findMany({ where: { resourceId, happenedAt: { gte: event.at } } });
  const events = rows.map((row) => ({ at: Number(row.happenedAt), asserted: row.asserted }));
  if (standing) events.push(eventRestating(standing));
  const firstNumber = standing?.number ?? 1;
  const revisions = replay(events).map((revision, index) => ({ ...revision, revision: firstNumber + index }));
  await tx.resourceRevision.deleteMany({ where: { resourceId, number: { gte: firstNumber } } });
  await insertRevisions(tx, resourceId, revisions);
}

/**
 * Deletes the revisions that ended before `time`, and returns how many. One event that restates the oldest revision left
 * stands in for all before it, so a replay still gives the same state. The resource must be locked.
 */
export async function forgetHistoryBefore(tx: Queries, resourceId: string, time: Micros): Promise<number> {
  const { count } = await tx.resourceRevision.deleteMany({ where: { resourceId, revisionEnd: { lt: time } } });
  const oldest = await tx.resourceRevision.findFirstOrThrow({ where: { resourceId }, orderBy: { number: "asc" } });
  await tx.resourceEvent.deleteMany({ where: { resourceId, happenedAt: { lte: oldest.revisionStart } } });
  await tx.resourceRepeat.deleteMany({ where: { resourceId, happenedAt: { lte: oldest.revisionStart } } });
  await insertEvent(tx, resourceId, eventRestating(oldest));
  return count;
}

function eventRestating(row: ResourceRevision): ResourceEvent {
  const asserted = encodeState({
    ...row,
    startedAt: Number(row.startedAt),
    endedAt: row.endedAt === null ? null : Number(row.endedAt),
    attributes: JSON.parse(row.attributes),
  });
  return { at: Number(row.revisionStart), asserted };
}
