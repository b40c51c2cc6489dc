// The pending deliveries. Any node may send one: it claims it for a time, after which another may.
import { randomUUID } from "node:crypto";
import type { Micros } from "../../base/index.ts";
import { type Database, MAX_SQL_LIST, type Queries } from "../../indexer/database.ts";
import { isAmong, raw, sql } from "../../indexer/listing/sql.ts";
import type { Letter, Outcome } from "./sender.ts";

export const DELIVERY_STATUSES = ["pending", "delivered", "failed"] as const;

export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

export interface Due {
  id: string;
  receiver: string;
  /** Empty if there is none. */
  project: string;
}

export interface Claimed extends Letter, Due {
  claim: string;
  alarmId: string;
  lane: string;
  /** With this one. */
  attempts: number;
  triedSince: Micros;
}

export interface Attempt extends Outcome {
  delivery: Claimed;
  /** Set if it stays pending. */
  retryAt?: Micros;
}

export type Busy = Record<"receivers" | "projects", Set<string>>;

export const DUE_PAGE = 100;

/** A page of the deliveries that are due and first in their lane, but for those of the busy. */
export function findDue({ queries, dialect }: Database, now: Micros, busy: Busy) {
  const project = sql`COALESCE(d.project_id, '')`;
  return queries.$queryRaw<Due[]>`
    SELECT d.id, d.receiver, ${project} AS project FROM delivery d
    WHERE d.status = 'pending' AND d.due_at <= ${BigInt(now)}
      AND NOT ${isAmong(dialect, sql`d.receiver`, [...busy.receivers])}
      AND NOT ${isAmong(dialect, project, [...busy.projects])}
      AND NOT EXISTS (SELECT 1 FROM delivery e WHERE e.lane = d.lane AND e.status = 'pending' AND e.id < d.id)
    ORDER BY d.due_at LIMIT ${raw(String(DUE_PAGE))}`;
}

/** Gives those that no other node has claimed meanwhile. */
export function claimDue(database: Database, ids: string[], now: Micros, until: Micros): Promise<Claimed[]> {
  const claim = randomUUID();
  const among = isAmong(database.dialect, sql`id`, ids);
  return database.transaction(async (tx) => {
    // Asked for those that are pending, SQLite would read all of them by the index on the status.
    await tx.$executeRaw`
      UPDATE delivery SET claim = ${claim}, due_at = ${BigInt(until)}, attempted_at = ${BigInt(now)}, attempts = attempts + 1
      WHERE ${among} AND status NOT IN ('delivered', 'failed') AND due_at <= ${BigInt(now)}`;
    const rows = await tx.$queryRaw<Claimed[]>`
      SELECT id, claim, alarm_id AS "alarmId", COALESCE(project_id, '') AS project, url, lane, receiver, payload, attempts,
        tried_since AS "triedSince"
      FROM delivery WHERE ${among} AND claim = ${claim}`;
    return rows.map((row) => ({ ...row, attempts: Number(row.attempts), triedSince: Number(row.triedSince) }));
  });
}

/** Changes nothing if the claim has passed to another node. */
export async function recordAttempt(tx: Queries, { delivery, httpStatus, error, retryAt }: Attempt): Promise<void> {
  const status: DeliveryStatus = error === null ? "delivered" : retryAt === undefined ? "failed" : "pending";
  const recorded = await tx.$executeRaw`
    UPDATE delivery SET status = ${status}, claim = NULL, http_status = ${httpStatus}, error = ${error}
    WHERE id = ${delivery.id} AND claim = ${delivery.claim}`;
  if (recorded === 0 || retryAt === undefined) return;
  // Those behind it too, so that no search for what is due reads them until then.
  await tx.$executeRaw`
    UPDATE delivery SET due_at = ${BigInt(retryAt)} WHERE lane = ${delivery.lane} AND status = 'pending' AND claim IS NULL`;
}

/** Drops a page of the finished deliveries that were last tried before `before`. Says whether there may be more. */
export async function dropFinished(database: Database, before: Micros): Promise<boolean> {
  const old = { status: { in: ["delivered", "failed"] }, dueAt: { lt: before } };
  const rows = await database.queries.delivery.findMany({ where: old, select: { id: true }, take: MAX_SQL_LIST });
  const where = { ...old, id: { in: rows.map(({ id }) => id) } };
  if (rows.length > 0) await database.transaction((tx) => tx.delivery.deleteMany({ where }));
  return rows.length === MAX_SQL_LIST;
}
