// What has been counted, so that a redelivery is known on every node and after a crash.
import type { Micros } from "../base/index.ts";
import type { Database, Queries } from "../indexer/database.ts";
import { insertRows } from "../indexer/insert.ts";
import { isAmong, sql } from "../indexer/listing/sql.ts";
import { digestOf } from "../samples/stored.ts";

const PLAIN_ID = /^[ -~]{1,63}$/;

/** An event and a sample may share a message's id. */
export const receiptOf = (kind: "s" | "e", messageId: string): string =>
  PLAIN_ID.test(messageId) ? kind + messageId : kind.toUpperCase() + digestOf(messageId);

export async function findReceipts({ queries, dialect }: Database, ids: string[]): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  const rows = await queries.$queryRaw<
    { id: string }[]
  >`SELECT id FROM receipt WHERE ${isAmong(dialect, sql`id`, ids)}`;
  return new Set(rows.map(({ id }) => id));
}

/** Breaks a unique key if another node has counted one of them meanwhile. */
export function insertReceipts(tx: Queries, ids: string[], receivedAt: Micros): Promise<void> {
  // In one order, so that two nodes with the same messages don't deadlock.
  const rows = ids.toSorted().map((id) => ({ id, receivedAt }));
  return insertRows(tx, "receipt", rows);
}

/** Deletes some thousands of the oldest, and returns whether more are due. */
export async function expireReceipts(database: Database, before: Micros): Promise<boolean> {
  const [last] = await database.queries.$queryRaw<{ received_at: bigint }[]>`
    SELECT received_at FROM receipt WHERE received_at < ${BigInt(before)} ORDER BY received_at LIMIT 1 OFFSET 5000`;
  const through = last?.received_at ?? BigInt(before - 1);
  await database.transaction((tx) => tx.$executeRaw`DELETE FROM receipt WHERE received_at <= ${through}`);
  return last !== undefined;
}
