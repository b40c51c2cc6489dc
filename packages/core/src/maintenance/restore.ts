import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { v5 as uuid5 } from "uuid";
import { type Logger, type Micros, messageOf, OrzoError, sumOf } from "../base/index.ts";
import { openDatabase } from "../indexer/connect.ts";
import type { Database } from "../indexer/database.ts";
import { migrate, migrationNames } from "../indexer/migrate.ts";
import { listOwn, markersOf, missingMarkers, putMarkers } from "../measures/store-marker.ts";
import { Storage, type StorageUrls } from "../storage/index.ts";
import { type Manifest, openObjectsOf, readManifest, tableFileOf } from "./backup-folder.ts";
import { type CopyResult, copyObjects } from "./copy.ts";
import type { OnProgress } from "./progress.ts";
import { loadTable } from "./table-dump.ts";

async function checkTables(folder: string, { tablesFolder, tables }: Manifest): Promise<void> {
  for (const { name, sha256 } of tables) {
    const hash = createHash("sha256");
    try {
      for await (const piece of createReadStream(tableFileOf(folder, tablesFolder, name))) hash.update(piece);
    } catch (error) {
      throw new OrzoError("invalid", `The backup is damaged: ${messageOf(error)}`);
    }
    if (hash.digest("hex") !== sha256)
      throw new OrzoError("invalid", `The backup is damaged: the table ${name} fails its checksum`);
  }
}

async function requireEmpty({ queries, dialect }: Database, { migrations }: Manifest): Promise<void> {
  const unknown = migrations.find((name, at) => name !== migrationNames(dialect)[at]);
  if (unknown)
    throw new OrzoError(
      "conflict",
      `The backup was made by a newer Orzo (${unknown}); restore it with that version or later`,
    );
  const used = await queries.$queryRaw<unknown[]>`SELECT id FROM catalog_state`;
  const applied = await queries.$queryRaw<unknown[]>`SELECT name FROM migration`;
  if (used.length > 0 || applied.length > migrations.length) {
    throw new OrzoError("conflict", "The indexer has been used; restore into an empty data folder or database");
  }
}

async function loadIndexer(
  database: Database,
  folder: string,
  { tablesFolder, tables, storeId }: Manifest,
  onProgress: OnProgress,
) {
  const total = sumOf(tables, (table) => table.rows);
  let done = 0;
  await database.transaction(
    async (tx) => {
      for (const table of tables) {
        const lines = createInterface({ input: createReadStream(tableFileOf(folder, tablesFolder, table.name)) });
        await loadTable(tx, database.dialect, table, lines, (count) => {
          done += count;
          onProgress({ stage: "rows", done, total });
        });
      }
      await tx.$executeRaw`UPDATE catalog_state SET store_id = ${storeId}`;
    },
    { long: true },
  );
  return total;
}

/**
 * Restores a backup into an empty indexer of any dialect, and storage of any driver. The indexer is filled last and in
 * one transaction, so an interrupted restore can simply be run again.
 */
export async function restore(
  folder: string,
  target: StorageUrls & { indexerUrl: string; log: Logger; takeOver?: boolean },
  onProgress: OnProgress,
): Promise<CopyResult & { rows: number; takenAt: Micros }> {
  const manifest = await readManifest(folder);
  await checkTables(folder, manifest);
  // The rows fit the schema of their day, which is brought up to date afterwards.
  const database = await openDatabase(target.indexerUrl, manifest.migrations.length);
  let storage: Storage | undefined;
  try {
    await requireEmpty(database, manifest);
    storage = await Storage.open(target, target.log);
    // A new id, so that the site which was backed up and this one can never share storage. Every run gives the same.
    const storeId = uuid5(manifest.tablesFolder, manifest.storeId);
    const original = markersOf(manifest.storeId);
    const isOriginal = (await missingMarkers(storage, manifest.storeId)).length < original.length;
    if (isOriginal && !target.takeOver) {
      const advice = "Restore to other storage or, if that site's indexer is lost for good, add --take-over";
      throw new OrzoError("conflict", `This storage belongs to the site that was backed up. ${advice}`);
    }
    const present = await listOwn(storage, storeId, manifest.storeId);
    await putMarkers(storage, storeId);
    for (const marker of original) await storage.delete(marker);
    const route = { from: await openObjectsOf(folder), to: storage, present, salvage: true };
    const copied = await copyObjects(manifest.objects, route, onProgress);
    const rows = await loadIndexer(database, folder, { ...manifest, storeId }, onProgress);
    await migrate(database);
    return { ...copied, rows, takenAt: manifest.takenAt };
  } finally {
    await storage?.close();
    await database.close();
  }
}
