import { type Micros, maxOf } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { CATALOG_ROW, takeNumber } from "../../indexer/catalog/changes.ts";
import { MAX_SQL_LIST } from "../../indexer/database.ts";
import { epochOfName, isObjectName } from "../object-names.ts";

/**
 * Deletes the objects that were replaced up to the given time, and then their rows. A read that still needs one starts
 * again from a newer view. Damaged objects are kept, in case something can be saved from them.
 */
export async function deleteReplaced({ database, measures }: Core, replacedBy: Micros): Promise<void> {
  for (let after = ""; ; ) {
    const rows = await database.queries.storedObject.findMany({
      where: { removedAt: { lte: replacedBy }, name: { gt: after } },
      select: { name: true, changed: true },
      orderBy: { name: "asc" },
      take: MAX_SQL_LIST,
    });
    if (rows.length === 0) return;
    after = rows[rows.length - 1].name;

    // Also brings this node's view past the rows, which spares it a full reload.
    const { damage } = await measures.catalog.current();
    const garbage = rows.filter(({ name }) => !damage.has(name));
    if (garbage.length === 0) continue;
    await Promise.all(garbage.map(({ name }) => measures.objects.delete(name)));

    const collectedThrough = maxOf(garbage, (row) => Number(row.changed));
    await database.transaction(async (tx) => {
      await tx.catalogState.updateMany({
        where: { collectedThrough: { lt: collectedThrough } },
        data: { collectedThrough },
      });
      await tx.storedObject.deleteMany({ where: { name: { in: garbage.map(({ name }) => name) } } });
    });
  }
}

/**
 * Deletes the objects that a crash left out of the catalog. Raising the epoch first means that an object which is
 * unlisted now stays so, however long its writer was paused.
 */
export async function deleteOrphans({ database, measures, log }: Core): Promise<void> {
  const listedNames = async () =>
    new Set(
      (await database.queries.$queryRaw<{ name: string }[]>`SELECT name FROM stored_object`).map(({ name }) => name),
    );

  const known = await listedNames();
  const suspects: string[] = [];
  for await (const name of measures.objects.store.list(""))
    if (isObjectName(name) && !known.has(name)) suspects.push(name);
  if (suspects.length === 0) return;

  const { epoch } = await database.transaction(async (tx) => {
    await takeNumber(tx);
    return tx.catalogState.update({ where: CATALOG_ROW, data: { epoch: { increment: 1 } } });
  });
  const listed = await listedNames();
  const orphans = suspects.filter((name) => epochOfName(name) < epoch && !listed.has(name));
  await Promise.all(orphans.map((name) => measures.objects.delete(name)));
  if (orphans.length > 0) log.info({ count: orphans.length }, "Deleted objects that were written but never committed");
}
