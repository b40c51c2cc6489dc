import { type Micros, slices } from "../../base/index.ts";
import { MAX_SQL_LIST, type Queries } from "../database.ts";
import { fence, type Lease } from "../leases.ts";
import { changeSeries, type SeriesChange } from "./changes.ts";
import { admit, Outdated } from "./commit.ts";
import { type Block, type Damage, damageFromRow, joinDamage, type StoredObject } from "./stored-object.ts";

/** One step of metricd. It takes effect whole or not at all. */
export interface Swap {
  added?: readonly Block[];
  removed?: readonly StoredObject[];
  damage?: readonly Damage[];
  folded?: { shards: readonly number[]; through: number };
  series?: readonly SeriesChange[];
  /** `seen` is the number as of which the shard was purged. */
  tidied?: { shard: number; seen: number; at?: Micros };
}

/** Adds to what is known of each object's damage. The caller has taken `number`. */
export async function listDamage(tx: Queries, number: bigint, findings: readonly Damage[]): Promise<void> {
  for (const found of findings) {
    const where = { objectName: found.objectName };
    const known = await tx.damage.findUnique({ where });
    const damage = joinDamage(known ? damageFromRow(known) : undefined, found);
    const row = { ...damage, series: JSON.stringify(damage.series), changed: number };
    await tx.damage.upsert({ where, create: row, update: row });
  }
}

async function markFolded(tx: Queries, changed: bigint, { shards, through }: NonNullable<Swap["folded"]>, now: Micros) {
  for (const ids of slices(shards, MAX_SQL_LIST)) {
    const data = { changed, foldedThrough: through };
    const { count } = await tx.shard.updateMany({ where: { id: { in: ids } }, data });
    if (count === ids.length) continue;
    const known = new Set(
      (await tx.shard.findMany({ where: { id: { in: ids } }, select: { id: true } })).map(({ id }) => id),
    );
    await tx.shard.createMany({
      data: ids.filter((id) => !known.has(id)).map((id) => ({ id, ...data, tidiedAt: now })),
    });
  }
}

async function markTidied(tx: Queries, changed: bigint, { shard, seen, at }: NonNullable<Swap["tidied"]>) {
  await tx.shard.updateMany({ where: { id: shard }, data: { changed, tidiedAt: at } });
  // A series retired since then has yet to be purged.
  await tx.shard.updateMany({ where: { id: shard, seriesChanged: { lte: seen } }, data: { purgeDue: false } });
}

/** Applies the swap, whose new blocks were named as of the number `namedAt`. */
export async function applySwap(tx: Queries, lease: Lease, namedAt: number, swap: Swap, now: Micros): Promise<void> {
  const changed = await admit(tx, namedAt);
  await fence(tx, lease);

  for (const objects of slices(swap.removed ?? [], MAX_SQL_LIST)) {
    const where = { name: { in: objects.map((object) => object.name) }, removedAt: null };
    const { count } = await tx.storedObject.updateMany({ where, data: { changed, removedAt: now } });
    if (count !== objects.length) throw new Outdated();
  }
  if (swap.added?.length)
    await tx.storedObject.createMany({ data: swap.added.map((block) => ({ ...block, changed })) });
  await listDamage(tx, changed, swap.damage ?? []);

  if (swap.folded) await markFolded(tx, changed, swap.folded, now);
  if (swap.tidied) await markTidied(tx, changed, swap.tidied);
  await changeSeries(tx, changed, swap.series ?? []);
}
