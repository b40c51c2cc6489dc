// Changes to the catalog that other transactions of the indexer carry.
import type { CatalogState } from "@orzo/prisma/sqlite";
import { groupBy } from "../../base/index.ts";
import type { Queries } from "../database.ts";
import { packColumn, shardOf, slotOf, unpackColumn } from "./shard.ts";

export const CATALOG_ROW = { id: 1 };
export const SERIES_COUNTER = { name: "series" };

/**
 * Takes the next number, which is the `head` of the state returned. The row stays locked until the transaction ends,
 * so numbers follow commit order, and whatever is read from the catalog after this call cannot change meanwhile.
 */
export function takeNumber(tx: Queries): Promise<CatalogState> {
  return tx.catalogState.update({ where: CATALOG_ROW, data: { head: { increment: 1 } } });
}

/** Makes commits that were prepared before this change check whether it concerns them. */
export async function raiseGeneration(tx: Queries, number: bigint): Promise<void> {
  await tx.catalogState.update({ where: CATALOG_ROW, data: { generation: number } });
}

/** Returns the first of `count` consecutive series numbers. */
export async function allocateSeries(tx: Queries, count: number): Promise<number> {
  const { last } = await tx.counter.update({ where: SERIES_COUNTER, data: { last: { increment: count } } });
  return last - count + 1;
}

/** From here on the series take no measures, and metricd purges those that they have. */
export async function retireSeries(tx: Queries, series: readonly number[]): Promise<void> {
  if (series.length === 0) return;
  const { head } = await takeNumber(tx);
  await raiseGeneration(tx, head);
  for (const [id, members] of groupBy(series, shardOf)) {
    const row = await tx.shard.findUnique({ where: { id }, select: { retired: true } });
    const retired = unpackColumn(row?.retired).slice();
    for (const member of members) retired[slotOf(member)] = 1;
    const change = { changed: head, seriesChanged: head, retired: packColumn(retired), purgeDue: true };
    await tx.shard.upsert({ where: { id }, create: { id, ...change }, update: change, select: { id: true } });
  }
}

/** Makes every node forget which metric each name means. */
export async function announceRenaming(tx: Queries): Promise<void> {
  const { head } = await takeNumber(tx);
  await tx.catalogState.update({ where: CATALOG_ROW, data: { generation: head, renamed: head } });
}
