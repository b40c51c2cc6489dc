import pLimit from "p-limit";
import { ObjectNotFound, type ObjectStore, ObjectUnreadable } from "../storage/index.ts";
import type { OnProgress } from "./progress.ts";

const COPIES_AT_ONCE = 8;

export interface ListedObject {
  name: string;
  size: number;
}

export interface CopyResult {
  copied: number;
  bytes: number;
  /** They were there from an earlier run. */
  skipped: number;
  /** Missing from the source, or cut short there. */
  incomplete: string[];
}

/** Objects never change and are put whole, so one that is `present` in the target needs no copying. */
export async function copyObjects(
  objects: readonly ListedObject[],
  { from, to, present }: { from: ObjectStore; to: ObjectStore; present: ReadonlySet<string> },
  onProgress: OnProgress,
): Promise<CopyResult> {
  const wanted = objects.filter(({ name }) => !present.has(name));
  const result: CopyResult = { copied: 0, bytes: 0, skipped: objects.length - wanted.length, incomplete: [] };
  const limit = pLimit(COPIES_AT_ONCE);
  let done = result.skipped;
  const copy = async ({ name, size }: ListedObject) => {
    const bytes = await from.read(name, 0, size).catch((error) => {
      if (error instanceof ObjectNotFound || error instanceof ObjectUnreadable) return null;
      throw error;
    });
    if (bytes?.length !== size) result.incomplete.push(name);
    if (bytes) {
      await to.put(name, bytes);
      result.copied++;
      result.bytes += bytes.length;
    }
    onProgress({ stage: "objects", done: ++done, total: objects.length });
  };
  await limit.map(wanted, copy).finally(limit.clearQueue);
  return result;
}
