// One object ties a store to its indexer. Without that, a wrong setting would have one of them taken for garbage.
// Its name says everything, so damage to its content does no harm.
import { OrzoError } from "../base/index.ts";
import type { Catalog } from "../indexer/catalog/catalog.ts";
import { ObjectNotFound, type ObjectStore, ObjectUnreadable } from "../storage/index.ts";
import { isObjectName } from "./object-names.ts";

const PREFIX = "store-";

export async function hasMarker(store: ObjectStore, storeId: string): Promise<boolean> {
  try {
    await store.read(PREFIX + storeId, 0, 1);
    return true;
  } catch (error) {
    if (error instanceof ObjectNotFound || error instanceof ObjectUnreadable) return false;
    throw error;
  }
}

/** Marks a new store as the catalog's. Refuses one that is another's, or empty when it should not be. */
export async function claimStore(store: ObjectStore, { storeId, lastSeen }: Catalog): Promise<void> {
  if (await hasMarker(store, storeId)) return;

  const listsObjects =
    lastSeen.incoming.length > 0 || [...lastSeen.blocks.values()].some((blocks) => blocks.length > 0);
  let holdsObjects = false;
  for await (const name of store.list("")) {
    holdsObjects ||= isObjectName(name);
    if (name.startsWith(PREFIX) ? name !== PREFIX + storeId : holdsObjects && !listsObjects) {
      // Unless a node that started together with this one has just claimed it.
      if (await hasMarker(store, storeId)) return;
      throw new OrzoError("conflict", "The storage belongs to another indexer; check storage.url and indexer.url");
    }
  }
  if (listsObjects && !holdsObjects) {
    throw new OrzoError("conflict", "The storage is empty, but the indexer lists measures in it; check storage.url");
  }
  await store.put(PREFIX + storeId, new TextEncoder().encode("This storage belongs to an Orzo indexer.\n"));
}
