import { type Micros, maxOf } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { CATALOG_ROW, takeNumber } from "../../indexer/catalog/changes.ts";
import { MAX_SQL_LIST } from "../../indexer/database.ts";
import { isObjectName, namedAtOf } from "../object-names.ts";

/**
 * Deletes the objects that were replaced at least `grace` ago, and then their rows. A read that still needs one starts
 * again from a newer view. Damaged objects are kept, in case something can be saved from them.
 */
export async function deleteReplaced({ database, measures, clock }: Core, grace: Micros): Promise<void> {
  // A time in the future is from a clock that has since been set back.
  const now = clock();
  const due = [{ removedAt: { lte: now - grace } }, { removedAt: { gte: now + grace } }];
  for (let after = ""; ; ) {
    const rows = await database.queries.storedObject.findMany({
      where: { OR: due, name: { gt: after } },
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
 * Deletes the objects that a crash left out of the catalog. Once the sweep has taken its number, an object that was
 * named earlier and is still unlisted stays so, however long its writer was paused.
 */
export async function deleteOrphans({ database, measures, log }: Core): Promise<void> {
  const listedNames = async () => {
    const rows = await database.queries.$queryRaw<{ name: string }[]>`SELECT name FROM stored_object`;
    return new Set(rows.map(({ name }) => name));
  };
  const before = await database.queries.catalogState.findUniqueOrThrow({ where: CATALOG_ROW });
  const known = await listedNames();
  const suspects: string[] = [];
  for await (const name of measures.objects.store.list("")) {
    if (isObjectName(name) && namedAtOf(name) >= before.sweepFloor && !known.has(name)) suspects.push(name);
  }
  if (suspects.length === 0) return;

  const latest = maxOf(suspects, namedAtOf);
  const wentBack = await database.transaction(async (tx) => {
    const { head } = await takeNumber(tx);
    // No writer can have seen a number that the catalog has yet to give out, unless the indexer is an older copy.
    const data = latest >= head ? { head: latest + 1, sweepFloor: latest + 1 } : { swept: head };
    await tx.catalogState.update({ where: CATALOG_ROW, data });
    return latest >= head;
  });
  if (wentBack) {
    const advice = "They are kept; restore the newer indexer to read them";
    log.error({}, `The indexer is older than the storage, and does not list ${suspects.length} objects. ${advice}`);
    return;
  }

  const listed = await listedNames();
  const orphans = suspects.filter((name) => !listed.has(name));
  await Promise.all(orphans.map((name) => measures.objects.delete(name)));
  if (orphans.length > 0) log.info({ count: orphans.length }, "Deleted objects that were written but never committed");
}
