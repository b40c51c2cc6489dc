import pLimit from "p-limit";
import type { StoredObject } from "../indexer/catalog/stored-object.ts";
import type { ObjectStore } from "../storage/index.ts";
import { examine } from "./examine.ts";
import type { OnProgress } from "./progress.ts";

const COPIES_AT_ONCE = 8;

interface Route {
  from: ObjectStore;
  to: ObjectStore;
  /** The names that the target has already. */
  present: ReadonlySet<string>;
  /** Also copies damaged objects, for what can be saved from them. */
  salvage?: boolean;
}

export interface CopyResult {
  copied: number;
  bytes: number;
  /** They were there from an earlier run. */
  skipped: number;
  /** Missing from the source, or damaged there. */
  damaged: string[];
}

/** Objects never change and are put whole, so one that is `present` in the target needs no copying. */
export async function copyObjects(
  objects: readonly StoredObject[],
  { from, to, present, salvage }: Route,
  onProgress: OnProgress,
): Promise<CopyResult> {
  const wanted = objects.filter(({ name }) => !present.has(name));
  const result: CopyResult = { copied: 0, bytes: 0, skipped: objects.length - wanted.length, damaged: [] };
  const limit = pLimit(COPIES_AT_ONCE);
  let done = result.skipped;
  const copy = async (object: StoredObject) => {
    const { bytes, losses } = await examine(from, object);
    if (losses.length > 0) result.damaged.push(object.name);
    if (bytes && (salvage || losses.length === 0)) {
      await to.put(object.name, bytes);
      result.copied++;
      result.bytes += bytes.length;
    }
    onProgress({ stage: "objects", done: ++done, total: objects.length });
  };
  await limit.map(wanted, copy).finally(limit.clearQueue);
  return result;
}
