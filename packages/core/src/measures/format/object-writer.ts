import { Buffer } from "node:buffer";
import { MAX_TIME, type Micros } from "../../base/index.ts";
import type { ObjectExtent } from "../../indexer/catalog/stored-object.ts";
import { sameTimes } from "../../series/align.ts";
import { ByteWriter, bytesOf } from "../../series/bytes.ts";
import { encodeColumn } from "../../series/codec.ts";
import { sliceRows, type Table } from "../../series/table.ts";
import { appendChecksum } from "./checksum.ts";
import { encodeIndex, type IndexContents, MAX_CHUNK_ROWS, type ObjectIndex, type Tombstone } from "./object-index.ts";

/** A chunk shares a time column only this far back, since a read fetches everything between the two. */
const SHARING_DISTANCE = 64 * 1024;

export interface EncodedObject {
  bytes: Uint8Array<ArrayBuffer>;
  index: ObjectIndex;
  extent: ObjectExtent;
}

interface TimeColumn {
  number: number;
  times: Float64Array;
}

const sameBits = (a: Float64Array, b: Float64Array): boolean =>
  Object.is(a[0], b[0]) && Buffer.compare(bytesOf(a), bytesOf(b)) === 0;

function hasColumns({ columns }: Table, names: readonly string[]): boolean {
  let count = 0;
  for (const name in columns) if (name !== names[count++]) return false;
  return count === names.length;
}

/** Encodes one object. Add series in ascending order. */
export class ObjectWriter {
  readonly #body = new ByteWriter();
  readonly #column = new ByteWriter();
  readonly #index: IndexContents<number[]> = {
    layouts: [],
    times: { rows: [], first: [], last: [], start: [], end: [] },
    chunks: { series: [], layout: [], timeColumn: [], end: [] },
    tombstones: [],
  };
  /** Time columns by a cheap digest, which is enough to find a candidate to compare with. */
  readonly #timeColumns = new Map<number, TimeColumn>();
  #lastAdded: TimeColumn | undefined;
  readonly #extent = { firstSeries: Infinity, lastSeries: 0, firstTime: MAX_TIME, lastTime: 0, rowCount: 0 };

  get bodySize(): number {
    return this.#body.length;
  }

  /** `granularity` is 0 for raw points. */
  add(series: number, granularity: Micros, table: Table): void {
    const { times } = table;
    if (times.length === 0) return;
    const layout = this.#layoutOf(granularity, table);
    const names = this.#index.layouts[layout].columns;
    for (let from = 0; from < times.length; from += MAX_CHUNK_ROWS) {
      const chunk = sliceRows(table, from, from + MAX_CHUNK_ROWS);
      const { chunks } = this.#index;
      chunks.series.push(series);
      chunks.layout.push(layout);
      chunks.timeColumn.push(this.#timeColumnOf(chunk.times));
      this.#writeColumns(names, chunk.columns);
      chunks.end.push(this.#body.length);
    }
    this.#extend(series, times[0], times[times.length - 1]);
    this.#extent.rowCount += times.length;
  }

  addTombstone(tombstone: Tombstone): void {
    this.#index.tombstones.push(tombstone);
    this.#extend(tombstone.series, Math.max(tombstone.start, 0), Math.min(tombstone.stop, MAX_TIME));
  }

  finish(): EncodedObject {
    const { bytes: head, index } = encodeIndex(this.#index);
    const bytes = new Uint8Array(index.size + this.#body.length);
    bytes.set(head);
    bytes.set(this.#body.view(), index.size);
    return { bytes, index, extent: { ...this.#extent, size: bytes.length, indexSize: index.size } };
  }

  #extend(series: number, firstTime: Micros, lastTime: Micros): void {
    const extent = this.#extent;
    extent.firstSeries = Math.min(extent.firstSeries, series);
    extent.lastSeries = Math.max(extent.lastSeries, series);
    extent.firstTime = Math.min(extent.firstTime, firstTime);
    extent.lastTime = Math.max(extent.lastTime, lastTime);
  }

  #layoutOf(granularity: Micros, table: Table): number {
    const { layouts } = this.#index;
    for (let number = 0; number < layouts.length; number++) {
      if (layouts[number].granularity === granularity && hasColumns(table, layouts[number].columns)) return number;
    }
    return layouts.push({ granularity, columns: Object.keys(table.columns) }) - 1;
  }

  #timeColumnOf(times: Float64Array): number {
    const listed = this.#index.times;
    const start = this.#body.length;
    const last = times[times.length - 1];
    const digest = times[0] + last + times.length;
    const known = this.#lastAdded?.times === times ? this.#lastAdded : this.#timeColumns.get(digest);
    if (known && start - listed.start[known.number] <= SHARING_DISTANCE && sameTimes(known.times, times)) {
      return known.number;
    }

    encodeColumn(this.#body, times);
    appendChecksum(this.#body, start);
    const number = listed.rows.push(times.length) - 1;
    listed.first.push(times[0]);
    listed.last.push(last);
    listed.start.push(start);
    listed.end.push(this.#body.length);
    this.#lastAdded = { number, times };
    this.#timeColumns.set(digest, this.#lastAdded);
    return number;
  }

  /** Each column is its size and bytes, or 0 and the position of an earlier column that it equals. */
  #writeColumns(names: string[], columns: Table["columns"]): void {
    const start = this.#body.length;
    for (let position = 0; position < names.length; position++) {
      const column = columns[names[position]];
      let twin = 0;
      while (twin < position && !sameBits(columns[names[twin]], column)) twin++;
      if (twin < position) {
        this.#body.unsigned(0);
        this.#body.unsigned(twin);
        continue;
      }
      this.#column.length = 0;
      encodeColumn(this.#column, column);
      this.#body.unsigned(this.#column.length);
      this.#body.append(this.#column);
    }
    appendChecksum(this.#body, start);
  }
}
