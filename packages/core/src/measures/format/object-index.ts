// The header and index at the start of every object. The bytes are described in docs/format.md.

import { type Micros, OrzoError, type TimeRange } from "../../base/index.ts";
import { ByteReader, ByteWriter, CorruptData } from "../../series/bytes.ts";
import { decodeColumn, encodeColumn } from "../../series/codec.ts";
import { lowerBound } from "../../series/table.ts";
import { appendChecksum, CHECKSUM_SIZE, checked } from "./checksum.ts";

const MAGIC = 0x4f5a524f; // "ORZO"
const VERSION = 1;
const HEADER_SIZE = 9;

/** A read decodes whole chunks, so this bounds what it decodes in vain. */
export const MAX_CHUNK_ROWS = 1024;

/** A column that is not constant takes more than a byte for this many values. */
const MOST_ENTRIES_PER_BYTE = 64;

/** What the rows of a chunk are. Granularity 0 means raw points. */
export interface Layout {
  granularity: Micros;
  columns: string[];
}

/** Erases the range from everything that was committed earlier. */
export interface Tombstone extends TimeRange {
  series: number;
}

const TIME_FIELDS = ["rows", "first", "last", "start", "end"] as const;
const CHUNK_FIELDS = ["series", "layout", "timeColumn", "end"] as const;
const TOMBSTONE_FIELDS = ["series", "start", "stop"] as const;

type Fields<Names extends readonly string[], Column> = Record<Names[number], Column>;

/** Offsets count from the end of the index. */
export interface IndexContents<Column extends ArrayLike<number> = Float64Array> {
  layouts: Layout[];
  times: Fields<typeof TIME_FIELDS, Column>;
  /** Ordered by series, as in the body. */
  chunks: Fields<typeof CHUNK_FIELDS, Column>;
  tombstones: Tombstone[];
}

/** Plain data, so that it can be passed to a worker thread. */
export interface ObjectIndex extends IndexContents {
  /** Its encoded size, which is where the body starts. */
  size: number;
}

function encodeFields<Names extends readonly string[]>(
  out: ByteWriter,
  names: Names,
  cellsOf: (name: Names[number]) => number[],
) {
  const columns = names.map((name) => new Float64Array(cellsOf(name)));
  out.unsigned(columns[0].length);
  for (const column of columns) encodeColumn(out, column);
  return Object.fromEntries(names.map((name, at) => [name, columns[at]])) as Fields<Names, Float64Array>;
}

function decodeFields<Names extends readonly string[]>(input: ByteReader, names: Names, most: number) {
  const length = input.unsigned();
  if (length > most) throw new CorruptData("its index lists more than it can hold");
  return Object.fromEntries(names.map((name) => [name, decodeColumn(input, length)])) as Fields<Names, Float64Array>;
}

/** Also gives what `decodeIndex` would make of the bytes. */
export function encodeIndex(contents: IndexContents<number[]>): { bytes: Uint8Array; index: ObjectIndex } {
  const { layouts, tombstones } = contents;
  const lists = new ByteWriter();
  lists.unsigned(layouts.length);
  for (const { granularity, columns } of layouts) {
    lists.unsigned(granularity);
    lists.unsigned(columns.length);
    for (const name of columns) lists.text(name);
  }
  const times = encodeFields(lists, TIME_FIELDS, (name) => contents.times[name]);
  const chunks = encodeFields(lists, CHUNK_FIELDS, (name) => contents.chunks[name]);
  encodeFields(lists, TOMBSTONE_FIELDS, (name) => tombstones.map((tombstone) => tombstone[name]));

  const out = new ByteWriter();
  out.uint32(MAGIC);
  out.byte(VERSION);
  out.uint32(HEADER_SIZE + lists.length + CHECKSUM_SIZE);
  out.bytes(lists.view());
  appendChecksum(out, 0);
  return { bytes: out.view(), index: { size: out.length, layouts, times, chunks, tombstones } };
}

const isWithin = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most;

/** A checksum vouches for the bytes, not for whatever wrote them, and readers follow these numbers unchecked. */
function requireConsistent({ layouts, times, chunks }: IndexContents, bodySize: number): void {
  const isSoundTimes = (rows: number, at: number) =>
    isWithin(rows, 1, MAX_CHUNK_ROWS) &&
    isWithin(times.start[at], 0, bodySize) &&
    isWithin(times.end[at], times.start[at], bodySize);
  const isSoundChunk = (end: number, at: number) =>
    isWithin(chunks.layout[at], 0, layouts.length - 1) && isWithin(end, times.end[chunks.timeColumn[at]], bodySize);
  if (!times.rows.every(isSoundTimes) || !chunks.end.every(isSoundChunk)) {
    throw new CorruptData("its index contradicts itself");
  }
}

/** `bytes` are an object's first, and `objectSize` is the size that the catalog gives it. */
export function decodeIndex(bytes: Uint8Array, objectSize: number): ObjectIndex {
  const header = new ByteReader(bytes);
  if (header.uint32() !== MAGIC) throw new CorruptData("it does not start with Orzo's magic number");
  const version = header.byte();
  const size = header.uint32();
  const input = checked(bytes, 0, size, "its index");
  // Not damage: this must stop the work rather than have it write off the object.
  if (version !== VERSION) throw new OrzoError("unavailable", `Stored format ${version} needs a newer Orzo`);

  input.skip(HEADER_SIZE);
  const layouts: Layout[] = [];
  for (let count = input.unsigned(); count > 0; count--) {
    const layout: Layout = { granularity: input.unsigned(), columns: [] };
    for (let columns = input.unsigned(); columns > 0; columns--) layout.columns.push(input.text());
    layouts.push(layout);
  }
  const most = MOST_ENTRIES_PER_BYTE * size;
  const times = decodeFields(input, TIME_FIELDS, Math.min(most, objectSize));
  const chunks = decodeFields(input, CHUNK_FIELDS, Math.min(most, objectSize));
  const { series, start, stop } = decodeFields(input, TOMBSTONE_FIELDS, most);
  const tombstones = Array.from(series, (one, at) => ({ series: one, start: start[at], stop: stop[at] }));
  requireConsistent({ layouts, times, chunks, tombstones }, objectSize - size);
  return { size, layouts, times, chunks, tombstones };
}

/** The numbers of the chunks of the series `first` to `last`, inclusive. */
export function chunksOf({ chunks }: ObjectIndex, first: number, last = first): number[] {
  const found = [];
  const { series } = chunks;
  for (let chunk = lowerBound(series, first); chunk < series.length && series[chunk] <= last; chunk++)
    found.push(chunk);
  return found;
}

export const rowCountOf = ({ times, chunks }: ObjectIndex, chunk: number): number =>
  times.rows[chunks.timeColumn[chunk]];

export const firstTimeOf = ({ times, chunks }: ObjectIndex, chunk: number): Micros =>
  times.first[chunks.timeColumn[chunk]];

export const lastTimeOf = ({ times, chunks }: ObjectIndex, chunk: number): Micros =>
  times.last[chunks.timeColumn[chunk]];

export const layoutOf = ({ layouts, chunks }: ObjectIndex, chunk: number): Layout => layouts[chunks.layout[chunk]];

export const overlaps = (index: ObjectIndex, chunk: number, { start, stop }: TimeRange): boolean =>
  lastTimeOf(index, chunk) >= start && firstTimeOf(index, chunk) < stop;

/** The one range of the object's bytes that holds the chunks, and their time columns. */
export function byteRangeOf(index: ObjectIndex, chunks: readonly number[]): [start: number, end: number] {
  let start = Infinity;
  let end = 0;
  for (const chunk of chunks) {
    start = Math.min(start, index.times.start[index.chunks.timeColumn[chunk]]);
    end = Math.max(end, index.chunks.end[chunk]);
  }
  return [index.size + start, index.size + end];
}
