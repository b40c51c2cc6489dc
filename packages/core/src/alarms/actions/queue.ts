import { v7 as timeOrderedUuid } from "uuid";
import { describeTime, type Micros } from "../../base/index.ts";
import { dialectOf, type Queries } from "../../indexer/database.ts";
import { insertRows } from "../../indexer/insert.ts";
import { isAmong, sql } from "../../indexer/listing/sql.ts";
import { storedJson } from "../../samples/stored.ts";
import { digestOf, receiverOf } from "./sealed.ts";

/** A transition of an alarm, or a repeat of its state. */
export interface Notice {
  /** Of the entry in the alarm's history. Null for a repeat that has none. */
  eventId: string | null;
  alarmId: string;
  alarmName: string;
  projectId: string | null;
  /** The alarm's user, who sees its deliveries if it has no project. */
  userId: string | null;
  severity: string;
  previous: string;
  current: string;
  reason: string;
  reasonData: unknown;
  time: Micros;
  /** As `checkActions` gave them. */
  urls: readonly string[];
}

/** Aodh's fields, and the last three. */
const payloadOf = (notice: Notice, id: string) => ({
  alarm_name: notice.alarmName,
  alarm_id: notice.alarmId,
  severity: notice.severity,
  previous: notice.previous,
  current: notice.current,
  reason: notice.reason,
  reason_data: notice.reasonData ?? {},
  delivery_id: id,
  event_id: notice.eventId,
  timestamp: describeTime(notice.time),
});

export type Payload = ReturnType<typeof payloadOf>;

const laneOf = ({ alarmId }: Notice, url: string) => digestOf(`${alarmId} ${url}`);

const isRepeat = ({ eventId, previous, current }: Notice) => eventId === null && previous === current;

async function lanesWithBacklog(tx: Queries, notices: readonly Notice[]): Promise<Set<string>> {
  const lanes = notices.flatMap((notice) => notice.urls.map((url) => laneOf(notice, url)));
  if (lanes.length === 0) return new Set();
  const rows = await tx.$queryRaw<{ lane: string }[]>`
    SELECT DISTINCT lane FROM delivery WHERE ${isAmong(dialectOf(tx), sql`lane`, lanes)} AND status = 'pending'`;
  return new Set(rows.map(({ lane }) => lane));
}

/**
 * Call this in the transaction that records the transitions. They are sent in this order. A repeat is left out while
 * an earlier delivery to its URL is pending, or a receiver that comes back would be told to scale up once for each.
 */
export async function queueDeliveries(tx: Queries, notices: readonly Notice[]): Promise<void> {
  const backedUp = await lanesWithBacklog(tx, notices.filter(isRepeat));
  const rows = notices.flatMap((notice) =>
    notice.urls.flatMap((url) => {
      const lane = laneOf(notice, url);
      if (isRepeat(notice) && backedUp.has(lane)) return [];
      const { alarmId, projectId, userId, time } = notice;
      const id = timeOrderedUuid();
      return {
        id,
        alarmId,
        projectId,
        userId,
        url,
        lane,
        receiver: receiverOf(url),
        payload: storedJson(payloadOf(notice, id)),
        status: "pending",
        attempts: 0,
        queuedAt: time,
        triedSince: time,
        dueAt: time,
      };
    }),
  );
  await insertRows(tx, "delivery", rows);
}
