import type { StoredObject } from "../indexer/catalog/stored-object.ts";
import { ChunkDecoder } from "../measures/format/chunk-decoder.ts";
import { type Finding, wholeObject } from "../measures/format/findings.ts";
import { decodeIndex, rowCountOf } from "../measures/format/object-index.ts";
import { CorruptData } from "../series/bytes.ts";
import { ObjectNotFound, type ObjectStore, ObjectUnreadable } from "../storage/index.ts";

export interface LostRows extends Finding {
  /** Points, or rolled-up buckets. */
  rows: number;
}

/** Reads the object from the store itself, never the cache, and decodes all of it. `bytes` is null if there are none. */
export async function examine(
  store: ObjectStore,
  object: StoredObject,
): Promise<{ bytes: Uint8Array | null; losses: LostRows[] }> {
  let bytes: Uint8Array | null = null;
  try {
    bytes = await store.read(object.name, 0, object.size);
    const index = decodeIndex(bytes, object.size);
    const losses: LostRows[] = [];
    let chunk = 0;
    const report = (finding: Finding) => losses.push({ ...finding, rows: rowCountOf(index, chunk) });
    const decoder = new ChunkDecoder({ object, index, span: { start: 0, bytes } }, report);
    for (; chunk < index.chunks.series.length; chunk++) decoder.decode(chunk);
    return { bytes, losses };
  } catch (error) {
    if (!(error instanceof CorruptData || error instanceof ObjectNotFound || error instanceof ObjectUnreadable))
      throw error;
    const reason = error instanceof CorruptData ? error.message : error.reason;
    return { bytes, losses: [{ ...wholeObject(object, reason), rows: object.rowCount }] };
  }
}
