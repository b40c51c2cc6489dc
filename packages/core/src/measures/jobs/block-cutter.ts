import { entryOf } from "../../base/index.ts";
import { type Track, trackKey } from "../../indexer/catalog/stored-object.ts";
import type { Table } from "../../series/table.ts";
import { type EncodedObject, ObjectWriter } from "../format/object-writer.ts";

/** RADOS's customary object size. A block ends with the series that takes it past this. */
const BLOCK_SIZE = 4 << 20;

export interface EncodedBlock extends EncodedObject {
  track: Track;
}

/** Turns tables, added in order of series, into blocks of about BLOCK_SIZE for each track. */
export class BlockCutter {
  readonly #blocks: EncodedBlock[] = [];
  readonly #open = new Map<string, { track: Track; writer: ObjectWriter }>();

  add(series: number, { kind, granularity }: Track, table: Table): void {
    if (table.times.length === 0) return;
    const track = { kind, granularity };
    const { writer } = entryOf(this.#open, trackKey(track), () => ({ track, writer: new ObjectWriter() }));
    writer.add(series, granularity, table);
    if (writer.bodySize < BLOCK_SIZE) return;
    this.#blocks.push({ track, ...writer.finish() });
    this.#open.delete(trackKey(track));
  }

  finish(): EncodedBlock[] {
    return [
      ...this.#blocks,
      ...Array.from(this.#open.values(), ({ track, writer }) => ({ track, ...writer.finish() })),
    ];
  }
}
