import { randomUUID } from "node:crypto";
import fs from "node:fs";
import { type FileHandle, mkdir, open, opendir, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { messageOf, type OrzoError } from "../base/index.ts";
import {
  misconfigured,
  ObjectNotFound,
  type ObjectStore,
  ObjectUnreadable,
  outage,
  outOfSpace,
} from "./object-store.ts";

/** Holds files that are still being written. No object's name starts with a dot. */
const STAGING = ".staging";

/** A staged file this old was left by a crash. A newer one may be another process's. */
const ABANDONED_AFTER_MS = 3_600_000;

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code;

function explain(error: unknown): OrzoError {
  if (codeOf(error) === "ENOSPC" || codeOf(error) === "EDQUOT") return outOfSpace("The storage disk is full", error);
  return outage(`The storage folder failed with ${codeOf(error) ?? "an error"}`, error);
}

async function withFile<Result>(path: string, flags: string, use: (file: FileHandle) => Promise<Result>) {
  const file = await open(path, flags, 0o600);
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

export const syncPath = (folder: string) => withFile(folder, "r", (handle) => handle.sync());

// Every commit waits for these, and each call waits for a turn of the event loop. So they make as few as will do.
const descriptors = { open: promisify(fs.open), write: promisify(fs.write), sync: promisify(fs.fsync) };
const NEW_AND_SYNCED = fs.constants.O_WRONLY | fs.constants.O_CREAT | fs.constants.O_EXCL | fs.constants.O_DSYNC;

async function withDescriptor(opening: Promise<number>, use: (descriptor: number) => Promise<void>): Promise<void> {
  const descriptor = await opening;
  try {
    await use(descriptor);
  } finally {
    // Nothing is left to write, so closing takes less time than handing it to another thread would.
    fs.closeSync(descriptor);
  }
}

const writeDurably = (path: string, bytes: Uint8Array) =>
  withDescriptor(descriptors.open(path, NEW_AND_SYNCED, 0o600), async (descriptor) => {
    for (let done = 0; done < bytes.length; ) done += (await descriptors.write(descriptor, bytes, done)).bytesWritten;
  });

async function renameDurably(from: string, folder: string, name: string): Promise<void> {
  const renaming = rename(from, join(folder, name));
  renaming.catch(() => {});
  await withDescriptor(descriptors.open(folder, "r"), (descriptor) =>
    renaming.then(() => descriptors.sync(descriptor)),
  );
}

async function clearStaging(folder: string): Promise<void> {
  // When a file was last staged, by the clock that dated the files. This process's clock may be another.
  const latest = (await stat(join(folder, STAGING))).mtimeMs;
  for await (const { name } of await opendir(join(folder, STAGING))) {
    const path = join(folder, STAGING, name);
    const file = await stat(path).catch(() => null);
    if (file && latest - file.mtimeMs > ABANDONED_AFTER_MS) await rm(path, { force: true });
  }
}

async function prepare(folder: string): Promise<void> {
  const created = await mkdir(join(folder, STAGING), { recursive: true, mode: 0o700 });
  if (created) await syncPath(dirname(created));
}

/** One file for each object, in one folder. */
class FileStore implements ObjectStore {
  #preparing: Promise<void> | undefined;

  /** A folder that was in use is never made anew: if it has gone, its volume is not mounted. */
  constructor(
    private readonly folder: string,
    private readonly isNew: boolean,
  ) {}

  async put(name: string, bytes: Uint8Array): Promise<void> {
    const staged = join(this.folder, STAGING, randomUUID());
    try {
      if (this.isNew) this.#preparing ??= prepare(this.folder);
      await this.#preparing;
      await writeDurably(staged, bytes);
      await renameDurably(staged, this.folder, name);
    } catch (error) {
      await rm(staged, { force: true }).catch(() => {});
      throw explain(error);
    }
  }

  async read(name: string, offset: number, length: number): Promise<Uint8Array> {
    try {
      return await withFile(join(this.folder, name), "r", async (file) => {
        const bytes = new Uint8Array(length);
        let filled = 0;
        while (filled < length) {
          const { bytesRead } = await file.read(bytes, filled, length - filled, offset + filled);
          if (bytesRead === 0) break;
          filled += bytesRead;
        }
        return bytes.subarray(0, filled);
      });
    } catch (error) {
      if (codeOf(error) === "EIO") throw new ObjectUnreadable(name, error);
      throw codeOf(error) === "ENOENT" ? new ObjectNotFound(name) : explain(error);
    }
  }

  async delete(name: string): Promise<void> {
    try {
      await rm(join(this.folder, name), { force: true });
    } catch (error) {
      throw explain(error);
    }
  }

  /** Whoever lists is looking for orphans, so this is also when half-written files are cleared away. */
  async *list(prefix: string): AsyncIterable<string> {
    if (this.isNew && !fs.existsSync(join(this.folder, STAGING))) return;
    try {
      await clearStaging(this.folder);
      for await (const entry of await opendir(this.folder, { bufferSize: 1024 })) {
        if (entry.isFile() && entry.name.startsWith(prefix)) yield entry.name;
      }
    } catch (error) {
      throw explain(error);
    }
  }

  async close(): Promise<void> {}
}

/** An empty or missing folder is left as it is until the first put, since it may be a mount point. */
export async function openFileStore(folder: string): Promise<ObjectStore> {
  try {
    const entries = await opendir(folder).catch((error) => (codeOf(error) === "ENOENT" ? null : Promise.reject(error)));
    const isNew = !(await entries?.read());
    await entries?.close();
    if (!isNew) await prepare(folder);
    return new FileStore(folder, isNew);
  } catch (error) {
    throw misconfigured(`Cannot open the storage folder: ${messageOf(error)}`, error);
  }
}
