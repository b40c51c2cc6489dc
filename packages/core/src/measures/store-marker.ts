// A marker object in each store ties it to its indexer. Without that, nodes could write to different stores, and a
// wrong setting could have a store taken for garbage. A marker's name says everything, so its content doesn't matter.
import { OrzoError } from "../base/index.ts";
import { CATALOG_ROW, takeNumber } from "../indexer/catalog/changes.ts";
import type { Database } from "../indexer/database.ts";
import { INCOMING_PREFIX, ObjectNotFound, type ObjectStore, ObjectUnreadable } from "../storage/index.ts";
import { isObjectName } from "./object-names.ts";

const CONTENT = new TextEncoder().encode("This storage belongs to an Orzo indexer.\n");

/** The marker of the store that holds the named object. */
export const markerFor = (objectName: string, storeId: string): string =>
  `${objectName.startsWith(INCOMING_PREFIX) ? INCOMING_PREFIX : ""}store-${storeId}`;

export const markersOf = (storeId: string): string[] => [markerFor("", storeId), markerFor(INCOMING_PREFIX, storeId)];

const isMarker = (name: string): boolean => /^(incoming-)?store-/.test(name);

export async function exists(store: ObjectStore, name: string): Promise<boolean> {
  try {
    await store.read(name, 0, 1);
    return true;
  } catch (error) {
    if (error instanceof ObjectNotFound || error instanceof ObjectUnreadable) return false;
    throw error;
  }
}

export async function missingMarkers(store: ObjectStore, storeId: string): Promise<string[]> {
  const markers = markersOf(storeId);
  const found = await Promise.all(markers.map((marker) => exists(store, marker)));
  return markers.filter((_, at) => !found[at]);
}

export async function putMarkers(store: ObjectStore, storeId: string): Promise<void> {
  for (const marker of await missingMarkers(store, storeId)) await store.put(marker, CONTENT);
}

/** The names of Orzo's objects in the store, markers aside. Refuses a store that is marked with any but the given ids. */
export async function listOwn(store: ObjectStore, ...storeIds: string[]): Promise<Set<string>> {
  const markers = storeIds.flatMap(markersOf);
  const names = new Set<string>();
  for await (const name of store.list("")) {
    if (isMarker(name) && !markers.includes(name)) throw foreignStorage();
    if (isObjectName(name)) names.add(name);
  }
  return names;
}

const foreignStorage = () =>
  new OrzoError("conflict", "The storage belongs to another indexer; check storage.url and indexer.url");

/** The first node marks its storage as the indexer's, and every later one must find those marks. */
export async function claimStorage(database: Database, store: ObjectStore, storeId: string): Promise<void> {
  const { claimed } = await database.queries.catalogState.findUniqueOrThrow({ where: CATALOG_ROW });
  if (claimed && (await missingMarkers(store, storeId)).length === 0) return;

  const holdsObjects = (await listOwn(store, storeId)).size > 0;
  await database.transaction(async (tx) => {
    await takeNumber(tx);
    if (await tx.catalogState.count({ where: { claimed: true } })) return;
    if (holdsObjects) throw foreignStorage();
    await putMarkers(store, storeId);
    await tx.catalogState.update({ where: CATALOG_ROW, data: { claimed: true } });
  });
  if ((await missingMarkers(store, storeId)).length > 0) {
    const advice = "check storage.url and incoming.url or, if they are right, run orzo verify";
    throw new OrzoError("conflict", `This is not the storage that the indexer and its other nodes use; ${advice}`);
  }
}
