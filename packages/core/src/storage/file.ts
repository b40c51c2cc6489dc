import { randomUUID } from "node:crypto";
import { type FileHandle, mkdir, open, opendir, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { messageOf, OrzoError } from "../base/index.ts";
import { ObjectNotFound, type ObjectStore, ObjectUnreadable } from "./object-store.ts";

/** Holds files that are still being written. No object's name starts with a dot. */
const STAGING = ".staging";

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code;

function explain(error: unknown): OrzoError {
  if (codeOf(error) === "ENOSPC" || codeOf(error) === "EDQUOT") {
    return new OrzoError("storage-full", "The storage disk is full", { cause: error, retryAfterSeconds: 60 });
  }
  // The cause, which names a path, goes to the log but not to the caller.
  return new OrzoError("unavailable", `The storage folder failed with ${codeOf(error) ?? "an error"}`, {
    cause: error,
    retryAfterSeconds: 5,
  });
}

async function withFile<Result>(path: string, flags: string, use: (file: FileHandle) => Promise<Result>) {
  const file = await open(path, flags, 0o600);
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

const syncFolder = (folder: string) => withFile(folder, "r", (handle) => handle.sync());

/** One file for each object, in one folder. */
class FileStore implements ObjectStore {
  constructor(private readonly folder: string) {}

  async put(name: string, bytes: Uint8Array): Promise<void> {
    const staged = join(this.folder, STAGING, randomUUID());
    try {
      await withFile(staged, "wx", async (file) => {
        await file.writeFile(bytes);
        await file.datasync();
      });
      await rename(staged, join(this.folder, name));
      await syncFolder(this.folder);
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

  async *list(prefix: string): AsyncIterable<string> {
    try {
      for await (const entry of await opendir(this.folder, { bufferSize: 1024 })) {
        if (entry.isFile() && entry.name.startsWith(prefix)) yield entry.name;
      }
    } catch (error) {
      throw explain(error);
    }
  }

  async close(): Promise<void> {}
}

/** Creates the folder if need be, and clears away what a crash left half-written. */
export async function openFileStore(folder: string): Promise<ObjectStore> {
  try {
    const staging = join(folder, STAGING);
    const created = await mkdir(staging, { recursive: true, mode: 0o700 });
    if (created) await syncFolder(dirname(created));
    for await (const entry of await opendir(staging)) await rm(join(staging, entry.name), { force: true });
  } catch (error) {
    throw new OrzoError("unavailable", `Cannot open the storage folder: ${messageOf(error)}`, { cause: error });
  }
  return new FileStore(folder);
}
