import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { messageOf, OrzoError } from "@orzo/core";
import { Sealer } from "@orzo/core/access";
import Libsql from "libsql";
import type { Settings } from "../config/schema.ts";

export interface DataFolder {
  path: string;
  /** The same for this folder on this host at every start. A copy of the folder gets another. */
  nodeId: string;
  release(): void;
}

export const indexerUrlOf = (settings: Settings): string =>
  settings["indexer.url"] ?? `sqlite://${resolve(settings.data_dir, "indexer.db")}`;

export const storageUrlOf = (settings: Settings): string =>
  settings["storage.url"] ?? pathToFileURL(resolve(settings.data_dir, "objects")).href;

export const sealerOf = (settings: Settings): Sealer =>
  new Sealer({ key: settings["secrets.key"], file: resolve(settings.data_dir, "secrets.key") });

/** Node has no file locks, but SQLite's are the kernel's, so they end with the process however it dies. */
function lock(file: string): () => void {
  const database = new Libsql(file);
  try {
    // With no journal the file stays empty, so the lock can be had on a full disk.
    database.exec("PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE");
    return () => database.close();
  } catch (error) {
    database.close();
    throw error;
  }
}

function nodeIdOf(folder: string): string {
  const file = join(folder, "node-id");
  if (!existsSync(file)) writeFileSync(file, `${randomUUID()}\n`, { flush: true });
  const digest = createHash("sha256").update(readFileSync(file)).update(realpathSync(folder)).digest("hex");
  return `${hostname()}-${digest.slice(0, 8)}`;
}

/** Creates the folder if need be, and keeps other processes from locking it until what is returned is called. */
export async function lockFolder(folder: string, noun: string, advice: string): Promise<() => void> {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    return lock(join(folder, "lock"));
  } catch (error) {
    if ((error as { code?: string }).code !== "SQLITE_BUSY") throw unusable(noun, folder, error);
    throw new OrzoError("conflict", `The ${noun} ${folder} is in use by another Orzo; ${advice}`);
  }
}

const unusable = (noun: string, folder: string, cause: unknown) =>
  new OrzoError("unavailable", `Cannot use the ${noun} ${folder}: ${messageOf(cause)}`, { cause });

export async function claimDataFolder(folder: string): Promise<DataFolder> {
  const path = resolve(folder);
  const release = await lockFolder(path, "data folder", "stop it, or use --data-dir");
  try {
    return { path, nodeId: nodeIdOf(path), release };
  } catch (error) {
    throw unusable("data folder", path, error);
  }
}
