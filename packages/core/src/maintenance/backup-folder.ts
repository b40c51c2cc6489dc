// A backup is a folder: manifest.json, a folder of the indexer's tables, and objects/, which is a file store.
// The manifest is written last and replaced atomically, so a backup is either whole or the one before it.
import { readFile, rename, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { z } from "zod";
import { messageOf, OrzoError } from "../base/index.ts";
import type { StoredObject } from "../indexer/catalog/stored-object.ts";
import { isObjectName } from "../measures/object-names.ts";
import { openFileStore } from "../storage/file.ts";
import { tableSchema } from "./table-dump.ts";

const listedSchema = z.object({ name: z.string().refine(isObjectName), size: z.int() });

const manifestSchema = z.object({
  format: z.literal(1),
  storeId: z.uuid(),
  takenAt: z.int(),
  /** The indexer's schema, as the names of its migrations. */
  migrations: z.array(z.string()),
  tablesFolder: z.string().regex(/^indexer-[\w-]+$/),
  tables: z.array(tableSchema.extend({ rows: z.int(), sha256: z.string() })),
  /** As the catalog lists them. */
  objects: z.array(z.custom<StoredObject>((object) => listedSchema.safeParse(object).success)),
});

export type Manifest = z.output<typeof manifestSchema>;

export const MANIFEST = "manifest.json";

export const openObjectsOf = (folder: string) => openFileStore(resolve(folder, "objects"));

export const tableFileOf = (folder: string, tablesFolder: string, table: string) =>
  join(folder, tablesFolder, `${table}.jsonl`);

export async function writeManifest(folder: string, manifest: Manifest): Promise<void> {
  const path = join(folder, MANIFEST);
  await writeFile(`${path}.new`, JSON.stringify(manifest), { flush: true, mode: 0o600 });
  await rename(`${path}.new`, path);
}

export async function readManifest(folder: string): Promise<Manifest> {
  try {
    return manifestSchema.parse(JSON.parse(await readFile(join(folder, MANIFEST), "utf8")));
  } catch (error) {
    const reason = error instanceof z.ZodError ? `${MANIFEST} is not one that this Orzo can read` : messageOf(error);
    throw new OrzoError("invalid", `${folder} holds no complete backup: ${reason}`);
  }
}
