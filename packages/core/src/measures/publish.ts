import { OrzoError } from "../base/index.ts";
import type { Database, Queries } from "../indexer/database.ts";
import type { NewObject, Objects } from "./objects.ts";

/**
 * Stores new objects, then runs the transaction that lists them in the catalog. If that surely failed they are
 * deleted; if its outcome is unknown they stay, for the sweep to judge.
 */
export async function publish<Result>(
  { database, objects }: { database: Database; objects: Objects },
  written: readonly NewObject[],
  list: (tx: Queries) => Promise<Result>,
): Promise<Result> {
  let committing = false;
  try {
    for (const object of written) await objects.put(object);
    return await database.transaction(async (tx) => {
      const result = await list(tx);
      committing = true;
      return result;
    });
  } catch (error) {
    // A database server can run out of space and still have committed. SQLite can't.
    const rolledBack = database.dialect === "sqlite" && error instanceof OrzoError && error.kind === "storage-full";
    if (!committing || rolledBack) {
      await Promise.allSettled(written.map(({ name }) => objects.delete(name)));
    }
    throw error;
  }
}
