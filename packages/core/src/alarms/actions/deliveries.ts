// The delivery log.
import { z } from "zod";
import {
  type Caller,
  type Micros,
  mayCreate,
  OrzoError,
  parseInput,
  requirePermission,
  spansProjects,
} from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Queries } from "../../indexer/database.ts";
import { shortText } from "../../indexer/text.ts";
import type { Payload } from "./queue.ts";
import { DELIVERY_STATUSES, type DeliveryStatus } from "./rows.ts";
import { labelOf } from "./sealed.ts";

export interface Delivery {
  id: string;
  alarmId: string;
  alarmName: string;
  /** Of the entry in the alarm's history. */
  eventId: string | null;
  projectId: string | null;
  /** Without its secrets. */
  url: string;
  previous: string;
  current: string;
  reason: string;
  status: DeliveryStatus;
  attempts: number;
  queuedAt: Micros;
  attemptedAt: Micros | null;
  /** Null if it is finished, or being sent. */
  nextAttemptAt: Micros | null;
  /** These two are of the last attempt. */
  httpStatus: number | null;
  error: string | null;
}

export const deliveryQuerySchema = z.object({
  alarmId: shortText.optional(),
  status: z.enum(DELIVERY_STATUSES).optional(),
  /** The id of the last delivery of the page before. */
  marker: shortText.optional(),
  limit: z.int().min(1).max(1000).default(100),
});

type Row = Awaited<ReturnType<Queries["delivery"]["findFirstOrThrow"]>>;

function deliveryOf(row: Row): Delivery {
  const { id, alarmId, projectId, attempts, httpStatus, error } = row;
  const { alarm_name, event_id, previous, current, reason }: Payload = JSON.parse(row.payload);
  return {
    id,
    alarmId,
    alarmName: alarm_name,
    eventId: event_id,
    projectId,
    url: labelOf(row.url),
    previous,
    current,
    reason,
    status: row.status as DeliveryStatus,
    attempts,
    queuedAt: Number(row.queuedAt),
    attemptedAt: row.attemptedAt === null ? null : Number(row.attemptedAt),
    nextAttemptAt: row.status === "pending" && row.claim === null ? Number(row.dueAt) : null,
    httpStatus,
    error,
  };
}

function scopeOf(caller: Caller) {
  if (spansProjects(caller)) return {};
  return caller.project === null ? { projectId: null, userId: caller.user } : { projectId: caller.project };
}

/** The newest first. */
export async function listDeliveries(
  { database }: Core,
  caller: Caller,
  query: z.input<typeof deliveryQuerySchema> = {},
): Promise<Delivery[]> {
  const { alarmId, status, marker, limit } = parseInput(deliveryQuerySchema, query);
  const where = { ...scopeOf(caller), alarmId, status, id: { lt: marker } };
  return (await database.queries.delivery.findMany({ where, orderBy: { id: "desc" }, take: limit })).map(deliveryOf);
}

/** Makes a failed or waiting delivery due now, under the same id. */
export async function retryDelivery({ database, clock }: Core, caller: Caller, id: string): Promise<Delivery> {
  const where = { ...scopeOf(caller), id: parseInput(shortText, id) };
  return database.transaction(async (tx) => {
    const row = await tx.delivery.findFirst({ where });
    if (!row) throw new OrzoError("not-found", `Delivery ${id} not found`);
    requirePermission(mayCreate(caller), "retry deliveries");
    const { count } = await tx.delivery.updateMany({
      where: { id, claim: null, status: { not: "delivered" } },
      data: { status: "pending", triedSince: clock() },
    });
    if (count === 0) {
      throw new OrzoError("conflict", `Delivery ${id} ${row.status === "delivered" ? "has arrived" : "is being sent"}`);
    }
    await tx.delivery.updateMany({
      where: { lane: row.lane, status: "pending", claim: null },
      data: { dueAt: clock() },
    });
    return deliveryOf(await tx.delivery.findFirstOrThrow({ where }));
  });
}
