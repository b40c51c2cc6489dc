import { v5 as uuid5 } from "uuid";
import { type Caller, isAdmin, requirePermission } from "../base/index.ts";
import { listNodes } from "../cluster/index.ts";
import type { Core } from "../core.ts";
import { CATALOG_ROW, takeNumber } from "../indexer/catalog/changes.ts";
import { listOwn, markersOf, putMarkers } from "../measures/store-marker.ts";
import { Storage, type StorageUrls } from "../storage/index.ts";
import { type CopyResult, copyObjects } from "./copy.ts";
import { holdingObjects } from "./hold.ts";
import type { OnProgress } from "./progress.ts";

export interface Migration extends CopyResult {
  /** Whether the indexer now belongs to the new storage. */
  switched: boolean;
  /** The nodes that must stop before it can. */
  running: string[];
}

/**
 * Copies the stored objects to other storage. With nodes running that is all, so that a second run, with them stopped,
 * has little left to copy. That one also gives the indexer a new id, which only the new storage is marked with.
 */
export async function migrateStorage(
  core: Core,
  caller: Caller,
  to: StorageUrls,
  onProgress: OnProgress,
): Promise<Migration> {
  requirePermission(isAdmin(caller), "migrate the storage");
  const { catalog, storage } = core.measures;
  // The same on every run, so that a run recognises the marks of one that was interrupted.
  const storeId = uuid5("next", catalog.storeId);
  const target = await Storage.open(to, core.log);
  try {
    const present = await listOwn(target, catalog.storeId, storeId);
    const { view, copied } = await holdingObjects(core, async () => {
      const view = await catalog.current();
      return { view, copied: await copyObjects(view.objects, { from: storage, to: target, present }, onProgress) };
    });
    const running = (await listNodes(core, caller)).filter((node) => node.alive && !node.remote).map((node) => node.id);
    if (running.length > 0 || copied.damaged.length > 0) return { ...copied, switched: false, running };

    await putMarkers(target, storeId);
    const switched = await core.database.transaction(async (tx) => {
      const { head } = await takeNumber(tx);
      if (Number(head) !== view.marks.head + 1) return false;
      // A node that is still there has its next commit refused, as after a sweep, and then sees the new id.
      await tx.catalogState.update({ where: CATALOG_ROW, data: { storeId, swept: head } });
      return true;
    });
    // One of the two stores may have stayed the same.
    for (const marker of markersOf(switched ? catalog.storeId : storeId)) await target.delete(marker);
    return { ...copied, switched, running };
  } finally {
    await target.close();
  }
}
