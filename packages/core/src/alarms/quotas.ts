import { z } from "zod";
import { type Caller, isAdmin, OrzoError, parseInput, requirePermission, spansProjects } from "../base/index.ts";
import type { Queries } from "../indexer/database.ts";
import { insertRows } from "../indexer/insert.ts";
import { isAmong, lockRows, sql } from "../indexer/listing/sql.ts";
import { shortText } from "../indexer/text.ts";
import { keepersOf, type Ownership, ownerOf } from "./scope.ts";
import type { AlarmSite } from "./site.ts";

export interface Quota {
  projectId: string | null;
  /** -1 for any number. */
  limit: number;
  used: number;
}

const projectId = shortText.min(1);

/** A null limit goes back to the default. */
const quotaSchema = z.strictObject({ projectId, limit: z.int32().min(-1).nullable() });

async function readQuota({ quotas }: AlarmSite, queries: Queries, owner: string) {
  const row = await queries.alarmQuota.findUnique({ where: { owner } });
  const used = await queries.alarm.count({ where: { owner: { in: keepersOf(owner) } } });
  return { limit: row?.most ?? quotas.project, used };
}

/** By default that of the caller's project. */
export async function getQuota(site: AlarmSite, caller: Caller, input: { projectId?: string } = {}): Promise<Quota> {
  const project = parseInput(z.strictObject({ projectId: projectId.optional() }), input).projectId ?? caller.project;
  requirePermission(spansProjects(caller) || project === caller.project, `see the quota of the project ${project}`);
  const owner = ownerOf({ projectId: project, userId: caller.user });
  return { projectId: project, ...(await readQuota(site, site.core.database.queries, owner)) };
}

export async function setQuota(site: AlarmSite, caller: Caller, input: z.input<typeof quotaSchema>): Promise<Quota> {
  requirePermission(isAdmin(caller), "set quotas");
  const { projectId, limit } = parseInput(quotaSchema, input);
  const owner = ownerOf({ projectId, userId: caller.user });
  await site.core.database.transaction(async (tx) => {
    await insertRows(tx, "alarm_quota", [{ owner }], { skipDuplicates: true });
    await tx.alarmQuota.update({ where: { owner }, data: { most: limit } });
  });
  return getQuota(site, caller, { projectId });
}

/** Throws unless there is room for the alarm `id`, and keeps that room until the transaction ends. */
export async function claimRoom(site: AlarmSite, tx: Queries, alarm: Ownership & { id: string }): Promise<void> {
  const { id, userId, projectId } = alarm;
  const { dialect } = site.core.database;
  const owner = ownerOf(alarm);
  await insertRows(tx, "alarm_quota", [{ owner }], { skipDuplicates: true });
  await lockRows(tx, dialect, sql`SELECT owner FROM alarm_quota WHERE owner = ${owner}`);
  const [{ most }] = await tx.$queryRaw<{ most: number | null }[]>`SELECT most FROM alarm_quota WHERE owner = ${owner}`;
  const limits = [
    ["project", Number(most ?? site.quotas.project), isAmong(dialect, sql`owner`, keepersOf(owner))],
    ["user", site.quotas.user, sql`user_id = ${userId}`],
  ] as const;
  for (const [whose, limit, theirs] of limits) {
    if (limit < 0) continue;
    const [{ used }] = await tx.$queryRaw<{ used: bigint }[]>`
      SELECT COUNT(*) AS used FROM alarm WHERE ${theirs} AND id <> ${id}`;
    if (used < limit) continue;
    const exceeded = `Alarm quota exceeded for user ${userId} on project ${projectId ?? "(none)"}`;
    throw new OrzoError("forbidden", `${exceeded}: the ${whose} may have ${limit}`);
  }
}
