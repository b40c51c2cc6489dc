// Changes to the catalog that other transactions of the indexer carry.

import type { CatalogState } from "@orzo/prisma/sqlite";
import { groupBy } from "../../base/index.ts";
import type { Queries } from "../database.ts";
import { fieldList, sql, updateRow } from "../listing/sql.ts";
import { packSeries, type SeriesState, STATUS, shardOf, slotOf, unpackSeries } from "./shard.ts";

export const CATALOG_ROW = { id: 1 };
export const SERIES_COUNTER = { name: "series" };

export type Marks = Omit<CatalogState, "id" | "claimed">;

export const MARKS = fieldList<Marks>(
  "storeId",
  "head",
  "generation",
  "renamed",
  "collectedThrough",
  "swept",
  "sweepFloor",
);

/**
 * Takes the next number, which is the `head` of the state returned. The row stays locked until the transaction ends,
 * so numbers follow commit order, and whatever is read from the catalog after this call cannot change meanwhile.
 */
export const takeNumber = (tx: Queries): Promise<Marks> =>
  updateRow(tx, "catalog_state", sql`head = head + 1`, sql`id = ${CATALOG_ROW.id}`, MARKS);

/** Returns the first of `count` consecutive series numbers. */
export async function allocateSeries(tx: Queries, count: number): Promise<number> {
  const [set, where] = [sql`last_given = last_given + ${count}`, sql`name = ${SERIES_COUNTER.name}`];
  const { last_given: last } = await updateRow<{ last_given: number }>(tx, "counter", set, where, sql`last_given`);
  return Number(last) - count + 1;
}

export type SeriesChange = Partial<SeriesState> & { series: number };

/** The caller has taken `number`. Commits that were prepared before a new seal or status check it when they are listed. */
export async function changeSeries(tx: Queries, number: bigint, changes: readonly SeriesChange[]): Promise<void> {
  for (const [id, own] of groupBy(changes, (change) => shardOf(change.series))) {
    const row = await tx.shard.findUnique({ where: { id }, select: { seriesState: true } });
    const shard = unpackSeries(row?.seriesState);
    for (const { series, ...fields } of own) {
      for (const [field, value] of Object.entries(fields) as [keyof SeriesState, number][]) {
        const onlyRises = field === "seal" || field === "anchor";
        shard[field][slotOf(series)] = onlyRises ? Math.max(value, shard[field][slotOf(series)]) : value;
      }
    }
    const purgeDue = own.some((change) => change.status) || undefined;
    const data = { changed: number, seriesChanged: number, seriesState: packSeries(shard), purgeDue };
    await tx.shard.upsert({ where: { id }, create: { id, ...data }, update: data, select: { id: true } });
  }
  if (changes.some((change) => change.status || change.seal)) {
    await tx.catalogState.updateMany({ data: { generation: number } });
  }
}

/** From here on the series take no measures, and metricd purges those that they have. */
export async function retireSeries(tx: Queries, numbers: readonly number[]): Promise<void> {
  const changes = numbers.map((series) => ({ series, status: STATUS.deleted }));
  if (changes.length > 0) await changeSeries(tx, (await takeNumber(tx)).head, changes);
}

/** Makes every node forget which metric each name means. */
export async function announceRenaming(tx: Queries): Promise<void> {
  const { head } = await takeNumber(tx);
  await tx.catalogState.update({ where: CATALOG_ROW, data: { generation: head, renamed: head } });
}

/** Well past any number that a node can have seen and not told of. */
const LEAP = 1_000_000;

/**
 * Locks the catalog and, if it has yet to give out a number that someone has seen, returns true: the indexer has gone
 * back in time, as after a restore or a failover to a replica that lagged. Numbers then go on from well past that one,
 * every node reads the catalog afresh, and no object from before is ever taken for an orphan.
 */
export async function leapIfBehind(tx: Queries, seen: number): Promise<boolean> {
  if ((await takeNumber(tx)).head > seen) return false;
  const head = seen + LEAP;
  const data = { head, generation: head, renamed: head, collectedThrough: head, swept: head, sweepFloor: head };
  await tx.catalogState.update({ where: CATALOG_ROW, data });
  return true;
}
