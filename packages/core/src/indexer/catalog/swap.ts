import { type Micros, maxOf, slices } from "../../base/index.ts";
import { MAX_SQL_LIST, type Queries } from "../database.ts";
import { insertRows } from "../insert.ts";
import { fence, type Lease } from "../leases.ts";
import { join } from "../listing/sql.ts";
import { changeSeries, type SeriesChange } from "./changes.ts";
import { admit, Outdated } from "./commit.ts";
import {
  type Block,
  type Damage,
  damageFromRow,
  type Incoming,
  joinDamage,
  type StoredObject,
  shardsOf,
} from "./stored-object.ts";

/** One step of metricd. It takes effect whole or not at all. */
export interface Swap {
  added?: readonly Block[];
  removed?: readonly Block[];
  damage?: readonly Damage[];
  /** A commit leaves the catalog with the fold of the last of its shards. */
  folded?: { shards: readonly number[]; commits: readonly Incoming[] };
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

async function remove(tx: Queries, changed: bigint, objects: readonly StoredObject[], now: Micros): Promise<void> {
  for (const some of slices(objects, MAX_SQL_LIST)) {
    const count = await tx.$executeRaw`UPDATE stored_object SET changed = ${changed}, removed_at = ${BigInt(now)}
      WHERE name IN (${join(some.map((object) => object.name))}) AND removed_at IS NULL`;
    if (count !== some.length) throw new Outdated();
  }
}

async function markFolded(tx: Queries, changed: bigint, { shards, commits }: NonNullable<Swap["folded"]>, now: Micros) {
  const rows = await tx.$queryRaw<
    { id: number; folded_through: bigint; tidied_at: bigint }[]
  >`SELECT id, folded_through, tidied_at FROM shard`;
  const marks = new Map(rows.map((row) => [Number(row.id), Number(row.folded_through)]));
  const data = { changed, foldedThrough: commits[commits.length - 1].lastCommit };
  // Retention's clock may advance only by steps, and a new shard must not be a way round that.
  const latest = maxOf(rows, (row) => Number(row.tidied_at));
  const tidiedAt = latest > 0 ? Math.min(now, latest) : now;
  for (const ids of slices(shards, MAX_SQL_LIST)) {
    await tx.$executeRaw`UPDATE shard SET changed = ${changed}, folded_through = ${BigInt(data.foldedThrough)}
      WHERE id IN (${join(ids)})`;
    const fresh = ids.filter((id) => !marks.has(id)).map((id) => ({ id, ...data, tidiedAt }));
    await insertRows(tx, "shard", fresh);
    for (const id of ids) marks.set(id, data.foldedThrough);
  }
  const done = commits.filter((commit) =>
    shardsOf(commit).every((shard) => (marks.get(shard) ?? 0) >= commit.lastCommit),
  );
  await remove(tx, changed, done, now);
}

async function markTidied(tx: Queries, changed: bigint, { shard, seen, at }: NonNullable<Swap["tidied"]>) {
  await tx.shard.updateMany({ where: { id: shard }, data: { changed, tidiedAt: at } });
  // A series retired since then has yet to be purged.
  await tx.shard.updateMany({ where: { id: shard, seriesChanged: { lte: seen } }, data: { purgeDue: false } });
}

/** Applies the swap, whose new blocks were named as of the number `namedAt`. */
export async function applySwap(
  tx: Queries,
  leases: readonly Lease[],
  namedAt: number,
  swap: Swap,
  now: Micros,
): Promise<void> {
  const changed = await admit(tx, namedAt);
  await fence(tx, leases);

  await remove(tx, changed, swap.removed ?? [], now);
  await insertRows(
    tx,
    "stored_object",
    (swap.added ?? []).map((block) => ({ ...block, changed })),
  );
  await listDamage(tx, changed, swap.damage ?? []);

  if (swap.folded) await markFolded(tx, changed, swap.folded, now);
  if (swap.tidied) await markTidied(tx, changed, swap.tidied);
  await changeSeries(tx, changed, swap.series ?? []);
}
