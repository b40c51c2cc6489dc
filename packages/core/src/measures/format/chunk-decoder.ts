import type { StoredObject } from "../../indexer/catalog/stored-object.ts";
import { ByteReader, CorruptData } from "../../series/bytes.ts";
import { decodeColumnInto } from "../../series/codec.ts";
import { columnPool } from "../../series/column-pool.ts";
import { EMPTY_TABLE, type Table } from "../../series/table.ts";
import { checked } from "./checksum.ts";
import type { Finding } from "./findings.ts";
import { firstTimeOf, lastTimeOf, layoutOf, type ObjectIndex, rowCountOf } from "./object-index.ts";

/** Some of an object's bytes, from the offset `start`. */
export interface Span {
  start: number;
  bytes: Uint8Array;
}

/** An object with its index, and those of its bytes that are to be decoded. */
export interface Source {
  object: StoredObject;
  index: ObjectIndex;
  span: Span;
}

const MAX_RECENT_TIMES = 16;

const newColumn = columnPool();

/** Decodes the chunks of one source. A damaged chunk is reported, and reads as empty. */
export class ChunkDecoder {
  readRows = 0;
  lostRows = 0;
  /** Neighbouring series mostly share their times, so the last ones decoded are kept, by number. */
  readonly #recentTimes = new Map<number, Float64Array>();

  constructor(
    readonly source: Source,
    private readonly report: (finding: Finding) => void,
  ) {}

  /** `wanted` limits the columns that are decoded. */
  decode(chunk: number, wanted?: readonly string[]): Table {
    try {
      const times = this.#times(chunk);
      const columns = this.#columns(chunk, times.length, wanted);
      this.readRows += times.length;
      return { times, columns };
    } catch (error) {
      if (!(error instanceof CorruptData)) throw error;
      const { object, index } = this.source;
      const series = index.chunks.series[chunk];
      this.lostRows += rowCountOf(index, chunk);
      this.report({
        objectName: object.name,
        reason: error.message,
        series: [[series, series]],
        firstTime: firstTimeOf(index, chunk),
        // The last row of a roll-up stands for its whole bucket.
        lastTime: lastTimeOf(index, chunk) + Math.max(layoutOf(index, chunk).granularity - 1, 0),
      });
      return EMPTY_TABLE;
    }
  }

  #piece(start: number, end: number): ByteReader {
    const { index, span } = this.source;
    const shift = index.size - span.start;
    // The index holds doubles, which would slow every loop that they reached.
    return checked(span.bytes, (start + shift) | 0, (end + shift) | 0, "a chunk");
  }

  #times(chunk: number): Float64Array {
    const { times, chunks } = this.source.index;
    const number = chunks.timeColumn[chunk];
    const known = this.#recentTimes.get(number);
    if (known) return known;
    const decoded = decodeColumnInto(
      this.#piece(times.start[number], times.end[number]),
      newColumn(times.rows[number] | 0),
    );
    if (this.#recentTimes.size === MAX_RECENT_TIMES) this.#recentTimes.clear();
    this.#recentTimes.set(number, decoded);
    return decoded;
  }

  #columns(chunk: number, rows: number, wanted?: readonly string[]): Table["columns"] {
    const { index } = this.source;
    // A chunk follows the one before it, unless its own time column was written between them.
    const start = Math.max(
      chunk === 0 ? 0 : index.chunks.end[chunk - 1],
      index.times.end[index.chunks.timeColumn[chunk]],
    );
    const input = this.#piece(start, index.chunks.end[chunk]);

    const bounds: number[] = [];
    const columns: Table["columns"] = {};
    for (const name of layoutOf(index, chunk).columns) {
      const size = input.unsigned();
      const twin = size === 0 ? 2 * input.unsigned() : -1;
      if (twin >= bounds.length) throw new CorruptData("a column refers to one that is not there");
      const from = twin < 0 ? input.skip(size) : bounds[twin];
      const to = twin < 0 ? from + size : bounds[twin + 1];
      bounds.push(from, to);
      if (!wanted || wanted.includes(name)) {
        columns[name] = decodeColumnInto(new ByteReader(input.buffer, from, to), newColumn(rows));
      }
    }
    return columns;
  }
}
