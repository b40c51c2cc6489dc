import { type Micros, maxOf } from "../../base/index.ts";
import { CATALOG_ROW, leapIfBehind, takeNumber } from "../../indexer/catalog/changes.ts";
import { type Database, MAX_SQL_LIST } from "../../indexer/database.ts";
import type { ObjectStore } from "../../storage/index.ts";
import { isObjectName, namedAtOf } from "../object-names.ts";
import type { Session } from "./session.ts";

/**
 * Deletes the objects that were replaced at least `grace` ago, and then their rows. A read that still needs one starts
 * again from a newer view. Those under a hold stay, and so do damaged ones, in case something can be saved.
 */
export async function deleteReplaced({ core, objects }: Session, grace: Micros): Promise<void> {
  const { database, measures, clock } = core;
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
    // After the rows were read: a hold that starts later than this can't need an object that was already replaced.
    const holds = await database.queries.objectHold.findMany({ where: { expiresAt: { gt: now } } });
    const garbage = rows.filter(
      ({ name, changed }) => !damage.has(name) && holds.every(({ since }) => changed <= since),
    );
    if (garbage.length === 0) continue;
    await Promise.all(garbage.map(({ name }) => objects.delete(name)));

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

async function listedNames({ queries }: Database): Promise<Set<string>> {
  const rows = await queries.$queryRaw<{ name: string }[]>`SELECT name FROM stored_object`;
  return new Set(rows.map(({ name }) => name));
}

/** The stored objects that the catalog doesn't list. Some may be about to be listed, or have just been deleted. */
export async function findOrphans(database: Database, store: ObjectStore, signal?: AbortSignal): Promise<string[]> {
  const { sweepFloor } = await database.queries.catalogState.findUniqueOrThrow({ where: CATALOG_ROW });
  const before = await listedNames(database);
  const suspects: string[] = [];
  for await (const name of store.list("")) {
    signal?.throwIfAborted();
    if (isObjectName(name) && namedAtOf(name) >= sweepFloor && !before.has(name)) suspects.push(name);
  }
  const after = suspects.length > 0 ? await listedNames(database) : before;
  return suspects.filter((name) => !after.has(name));
}

/**
 * Deletes the objects that a crash left out of the catalog. Once the sweep has taken its number, an object that was
 * named earlier and is still unlisted stays so, however long its writer was paused.
 */
export async function deleteOrphans({ core, objects }: Session, signal?: AbortSignal): Promise<void> {
  const { database, log } = core;
  const suspects = await findOrphans(database, objects.store, signal);
  if (suspects.length === 0) return;

  const wentBack = await database.transaction(async (tx) => {
    if (await leapIfBehind(tx, maxOf(suspects, namedAtOf))) return true;
    await tx.catalogState.update({ where: CATALOG_ROW, data: { swept: (await takeNumber(tx)).head } });
    return false;
  });
  if (wentBack) {
    const advice = "They are kept; restore the newer indexer to read them";
    log.error({}, `The indexer is older than the storage, and does not list ${suspects.length} objects. ${advice}`);
    return;
  }

  const listed = await listedNames(database);
  const orphans = suspects.filter((name) => !listed.has(name));
  await Promise.all(orphans.map((name) => objects.delete(name)));
  if (orphans.length > 0) log.info({ count: orphans.length }, "Deleted objects that were written but never committed");
}
