import { v7 as timeOrderedUuid } from "uuid";
import { DAY, type Micros, slices, sumOf } from "../../base/index.ts";
import { type Database, MAX_SQL_LIST, type Queries } from "../../indexer/database.ts";
import { insertRows } from "../../indexer/insert.ts";
import { isAmong, raw, sql } from "../../indexer/listing/sql.ts";
import type { Batch } from "../intake.ts";
import { readKept, spellKept } from "../kept-json.ts";

const MAX_BATCH_ITEMS = 500;

/** Keeps each statement well below MySQL's limit. */
const MAX_BATCH_CHARACTERS = 1 << 20;

/** How long the batches of a publisher that no pipeline names wait for it to come back. */
const KEPT_UNCLAIMED: Micros = 7 * DAY;

export interface Depth {
  batches: number;
  items: number;
}

export interface Taken {
  id: string;
  items: number;
  batch: Batch;
}

export function* encodeBatches(batch: Batch): Generator<{ items: number; content: string }> {
  function* halved(kind: keyof Batch, items: object[]): ReturnType<typeof encodeBatches> {
    const content = spellKept({ samples: [], events: [], [kind]: items });
    if (content.length <= MAX_BATCH_CHARACTERS || items.length === 1) yield { items: items.length, content };
    else for (const half of slices(items, Math.ceil(items.length / 2))) yield* halved(kind, half);
  }
  for (const kind of ["samples", "events"] as const) {
    for (const some of slices<object>(batch[kind], MAX_BATCH_ITEMS)) yield* halved(kind, some);
  }
}

/** One publisher's rows. Any node may send them: it holds the one that it is sending, for a time. */
export class Queue {
  constructor(
    private readonly database: Database,
    private readonly queue: string,
  ) {}

  async add(tx: Queries, encoded: readonly { items: number; content: string }[], queuedAt: Micros): Promise<void> {
    for (const batch of encoded) {
      await insertRows(tx, "outbox_batch", [
        { id: timeOrderedUuid(), queue: this.queue, queuedAt, heldUntil: 0, ...batch },
      ]);
    }
  }

  /** The oldest batch that no other node holds. A node that restarts takes its own back at once. */
  async take(holder: string, now: Micros, until: Micros): Promise<Taken | undefined> {
    const free = sql`(held_until <= ${BigInt(now)} OR holder = ${holder})`;
    for (;;) {
      const [row] = await this.database.queries.$queryRaw<{ id: string; items: bigint; content: string }[]>`
        SELECT id, items, content FROM outbox_batch WHERE queue = ${this.queue} AND ${free} ORDER BY id LIMIT 1`;
      if (!row) return undefined;
      const taken = await this.database.transaction(
        (tx) => tx.$executeRaw`UPDATE outbox_batch SET holder = ${holder}, held_until = ${BigInt(until)}
          WHERE id = ${row.id} AND ${free}`,
      );
      if (taken > 0) return { id: row.id, items: Number(row.items), batch: readKept(row.content) as unknown as Batch };
    }
  }

  async release(id: string, now: Micros): Promise<void> {
    await this.database.transaction(
      (tx) => tx.$executeRaw`UPDATE outbox_batch SET held_until = ${BigInt(now)} WHERE id = ${id}`,
    );
  }

  async remove(ids: string[]): Promise<void> {
    const among = isAmong(this.database.dialect, sql`id`, ids);
    await this.database.transaction((tx) => tx.$executeRaw`DELETE FROM outbox_batch WHERE ${among}`);
  }

  async depth(): Promise<Depth> {
    const [{ batches, items }] = await this.database.queries.$queryRaw<Record<keyof Depth, unknown>[]>`
      SELECT COUNT(*) AS batches, SUM(items) AS items FROM outbox_batch WHERE queue = ${this.queue}`;
    return { batches: Number(batches), items: Number(items ?? 0) };
  }

  /** Drops the oldest batches, until `excess` is gone or a page is. Returns what it dropped. */
  async dropOldest(excess: Depth): Promise<Depth> {
    const rows = await this.database.queries.$queryRaw<{ id: string; items: bigint }[]>`
      SELECT id, items FROM outbox_batch WHERE queue = ${this.queue} ORDER BY id LIMIT ${raw(String(MAX_SQL_LIST))}`;
    const dropped = { batches: 0, items: 0 };
    while (dropped.batches < rows.length && (dropped.batches < excess.batches || dropped.items < excess.items)) {
      dropped.items += Number(rows[dropped.batches++].items);
    }
    await this.remove(rows.slice(0, dropped.batches).map(({ id }) => id));
    return dropped;
  }
}

/** Drops a page of the old batches that no node has tried to send for days. Returns how many items they held. */
export async function dropUnclaimed(database: Database, inUse: string[], now: Micros): Promise<number> {
  const old = { lt: now - KEPT_UNCLAIMED };
  const { outboxBatch } = database.queries;
  const tried = await outboxBatch.groupBy({ by: ["queue"], _max: { heldUntil: true } });
  const unclaimed = tried.filter(({ queue, _max }) => !inUse.includes(queue) && Number(_max.heldUntil) < old.lt);
  const where = { queue: { in: unclaimed.map(({ queue }) => queue) }, queuedAt: old };
  const rows = await outboxBatch.findMany({ where, select: { id: true, items: true }, take: MAX_SQL_LIST });
  if (rows.length === 0) return 0;
  await database.transaction((tx) => tx.outboxBatch.deleteMany({ where: { id: { in: rows.map(({ id }) => id) } } }));
  return sumOf(rows, (row) => row.items);
}
