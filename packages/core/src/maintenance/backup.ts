import { createHash, randomUUID } from "node:crypto";
import { mkdir, open, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { tables as generatedTables } from "@orzo/prisma/migrations";
import { type Caller, isAdmin, OrzoError, requirePermission, sumOf } from "../base/index.ts";
import type { Core } from "../core.ts";
import { objectFromRow } from "../indexer/catalog/stored-object.ts";
import type { Queries } from "../indexer/database.ts";
import { migrationNames } from "../indexer/migrate.ts";
import { listOwn, markersOf, putMarkers } from "../measures/store-marker.ts";
import { syncPath } from "../storage/file.ts";
import { MANIFEST, type Manifest, openObjectsOf, tableFileOf, writeManifest } from "./backup-folder.ts";
import { type CopyResult, copyObjects } from "./copy.ts";
import { holdingObjects } from "./hold.ts";
import type { OnProgress } from "./progress.ts";
import { dumpTable, type Table, tableSchema } from "./table-dump.ts";

/** These describe running processes, and mean nothing after a restore. */
const TRANSIENT_TABLES = ["node", "lease", "object_hold"];

async function writeTable(
  tx: Queries,
  table: Table,
  path: string,
  onProgress: OnProgress,
): Promise<Manifest["tables"][number]> {
  const file = await open(path, "wx", 0o600);
  const hash = createHash("sha256");
  let rows = 0;
  try {
    for await (const lines of dumpTable(tx, table)) {
      const text = `${lines.join("\n")}\n`;
      await file.writeFile(text);
      hash.update(text);
      rows += lines.length;
      onProgress({ stage: `table ${table.name}`, done: rows, total: null });
    }
  } finally {
    await file.close();
  }
  return { ...table, rows, sha256: hash.digest("hex") };
}

/** All tables as of one moment, and the objects that the catalog listed at that moment. */
async function writeIndexer({ database }: Core, folder: string, onProgress: OnProgress) {
  const tablesFolder = `indexer-${randomUUID()}`;
  await mkdir(join(folder, tablesFolder), { mode: 0o700 });
  const dump = async (tx: Queries) => {
    const tables = [];
    for (const table of tableSchema.array().parse(generatedTables)) {
      if (TRANSIENT_TABLES.includes(table.name)) continue;
      tables.push(await writeTable(tx, table, tableFileOf(folder, tablesFolder, table.name), onProgress));
    }
    const objects = (await tx.storedObject.findMany({ where: { removedAt: null } })).map(objectFromRow);
    return { tablesFolder, tables, objects };
  };
  const indexer = await database.snapshot(dump, { long: true });
  // After the snapshot, which the database would end if it sat idle for a slow disk.
  for (const { name } of indexer.tables) await syncPath(tableFileOf(folder, tablesFolder, name));
  await syncPath(join(folder, tablesFolder));
  return indexer;
}

/**
 * Writes a consistent backup while the nodes go on working. Into a folder that has an earlier or an interrupted one, it
 * copies only the objects that are new, and the earlier backup stays whole until this one is.
 * If an object is damaged, no backup is made. The caller keeps other runs out of the folder.
 */
export async function backUp(
  core: Core,
  caller: Caller,
  folder: string,
  onProgress: OnProgress,
): Promise<CopyResult & { rows: number }> {
  requirePermission(isAdmin(caller), "make backups");
  const { storeId } = core.measures.catalog;
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const isEarlierDump = (name: string) => /^indexer-[0-9a-f-]{36}$/.test(name);
  const stranger = (await readdir(folder)).find(
    (name) => !(["objects", "lock"].includes(name) || name.startsWith(MANIFEST) || isEarlierDump(name)),
  );
  if (stranger)
    throw new OrzoError("invalid", `${folder} holds ${stranger}; give a folder that is empty or has a backup`);

  const target = await openObjectsOf(folder);
  for await (const name of target.list("store-")) {
    if (!markersOf(storeId).includes(name)) {
      throw new OrzoError("conflict", `${folder} holds the backup of another storage; give another folder`);
    }
  }
  const present = await listOwn(target, storeId);
  await putMarkers(target, storeId);

  return holdingObjects(core, async () => {
    const takenAt = core.clock();
    const indexer = await writeIndexer(core, folder, onProgress);
    const result = await copyObjects(indexer.objects, { from: core.measures.storage, to: target, present }, onProgress);
    const rows = sumOf(indexer.tables, (table) => table.rows);
    if (result.damaged.length > 0) {
      await rm(join(folder, indexer.tablesFolder), { recursive: true });
      return { ...result, rows };
    }
    await writeManifest(folder, {
      format: 1,
      storeId,
      takenAt,
      migrations: migrationNames(core.database.dialect),
      ...indexer,
    });
    await syncPath(folder);

    for (const { name } of indexer.objects) present.delete(name);
    // This may be the last good copy of a damaged object.
    const { damage } = await core.measures.catalog.current();
    for (const name of present) if (!damage.has(name)) await target.delete(name);
    for (const name of (await readdir(folder)).filter((one) => isEarlierDump(one) && one !== indexer.tablesFolder)) {
      await rm(join(folder, name), { recursive: true });
    }
    return { ...result, rows };
  });
}
