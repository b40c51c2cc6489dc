import type { StoredObject } from "../../indexer/catalog/stored-object.ts";
import { ByteReader, CorruptData } from "../../series/bytes.ts";
import { decodeColumn } from "../../series/codec.ts";
import { EMPTY_TABLE, type Table } from "../../series/table.ts";
import type { Finding } from "./findings.ts";
import { checked, firstTimeOf, lastTimeOf, layoutOf, type ObjectIndex, rowCountOf } from "./object-index.ts";
import { MAX_CHUNK_ROWS } from "./object-writer.ts";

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

/** Decodes the chunks of one source. A damaged chunk is reported, and reads as empty. */
export class ChunkDecoder {
  readRows = 0;
  lostRows = 0;
  /** Neighbouring chunks mostly share their times, so the last ones decoded are kept. */
  #lastTimes: { number: number; times: Float64Array } | undefined;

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
    if (end + shift > span.bytes.length) throw new CorruptData("it ends too early");
    return checked(span.bytes.subarray(start + shift, end + shift), "a chunk");
  }

  #times(chunk: number): Float64Array {
    const { times, chunks } = this.source.index;
    const number = chunks.timeColumn[chunk];
    if (this.#lastTimes?.number !== number) {
      if (!(times.rows[number] <= MAX_CHUNK_ROWS)) throw new CorruptData("a chunk has too many rows");
      const input = this.#piece(times.start[number], times.end[number]);
      this.#lastTimes = { number, times: decodeColumn(input, times.rows[number]) };
    }
    return this.#lastTimes.times;
  }

  #columns(chunk: number, rows: number, wanted?: readonly string[]): Table["columns"] {
    const { index } = this.source;
    // A chunk follows the one before it, unless its own time column was written between them.
    const start = Math.max(index.chunks.end[chunk - 1] ?? 0, index.times.end[index.chunks.timeColumn[chunk]]);
    const input = this.#piece(start, index.chunks.end[chunk]);

    const encoded: Uint8Array[] = [];
    const columns: Table["columns"] = {};
    for (const name of layoutOf(index, chunk).columns) {
      const size = input.unsigned();
      const bytes = size === 0 ? encoded[input.unsigned()] : input.bytes(size);
      if (!bytes) throw new CorruptData("a column refers to one that is not there");
      encoded.push(bytes);
      if (!wanted || wanted.includes(name)) columns[name] = decodeColumn(new ByteReader(bytes), rows);
    }
    return columns;
  }
}
