import { RAW, type StoredObject, type Track } from "../../indexer/catalog/stored-object.ts";
import { layoutOf, type ObjectIndex } from "./object-index.ts";

/** A block is all on one track. A commit holds raw points, and imported rows of any granularity. */
export function trackOf(object: StoredObject, index: ObjectIndex, chunk: number): Track {
  if (object.kind !== "incoming") return object;
  const { granularity } = layoutOf(index, chunk);
  return granularity === 0 ? RAW : { kind: "import", granularity };
}

const same = (a: Track, b: Track): boolean => a.kind === b.kind && a.granularity === b.granularity;

export const isOnTrack = (object: StoredObject, index: ObjectIndex, chunk: number, track: Track): boolean =>
  same(trackOf(object, index, chunk), track);

/** A commit concerns every track, because its tombstones do. */
export const mayHold = (object: StoredObject, track: Track): boolean =>
  object.kind === "incoming" || same(object, track);
