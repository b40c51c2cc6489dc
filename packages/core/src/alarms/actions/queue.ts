import { createHash } from "node:crypto";
import { v7 as timeOrderedUuid } from "uuid";
import { describeTime, type Micros } from "../../base/index.ts";
import { toJson } from "../../expression/index.ts";
import type { Queries } from "../../indexer/database.ts";
import { insertRows } from "../../indexer/insert.ts";
import { parseAction } from "./urls.ts";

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

const digestOf = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 32);

/** Call this in the transaction that records the transitions. They are sent in this order. */
export async function queueDeliveries(tx: Queries, notices: readonly Notice[]): Promise<void> {
  const rows = notices.flatMap((notice) =>
    notice.urls.map((url) => {
      const { alarmId, projectId, userId, time } = notice;
      const id = timeOrderedUuid();
      return {
        id,
        alarmId,
        projectId,
        userId,
        url,
        lane: digestOf(`${alarmId} ${url}`),
        receiver: digestOf(parseAction(url).place),
        payload: toJson(payloadOf(notice, id)),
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
