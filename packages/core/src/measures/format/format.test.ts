import { crc32 } from "node:zlib";
import { expect, test } from "vitest";
import { CorruptData } from "../../series/bytes.ts";
import { mergeTables } from "../../series/table.ts";
import { ChunkDecoder } from "./chunk-decoder.ts";
import { byteRangeOf, chunksOf, decodeIndex, encodeIndex } from "./object-index.ts";
import { ObjectWriter } from "./object-writer.ts";

const table = (times, columns) => ({
  times: Float64Array.from(times),
  columns: Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, Float64Array.from(values)])),
});

const tables = new Map([
  [1, table([10, 20, 30], { value: [1.5, 2.5, 4] })],
  [2, table([10, 20, 30], { value: [Math.PI, -0, 1e300] })],
  [7, table([60, 120], { min: [1, 2], max: [1, 2], std: [NaN, 0.5] })],
]);

function sample() {
  const writer = new ObjectWriter();
  for (const [series, rows] of tables) writer.add(series, series === 7 ? 60 : 0, rows);
  writer.addTombstone({ series: 9, start: 5, stop: Infinity });
  return writer.finish();
}

function decode(bytes, index, series, start = 0) {
  const damaged = [];
  const source = { object: { name: "sample" }, index, span: { start, bytes } };
  const decoder = new ChunkDecoder(source, (finding) => damaged.push(finding));
  return { rows: mergeTables(chunksOf(index, series).map((chunk) => decoder.decode(chunk))), damaged };
}

test("the index that a writer gives is the one that its bytes hold", () => {
  const { bytes, index } = sample();
  expect(decodeIndex(bytes, bytes.length)).toEqual(index);
});

// A stored object must stay readable for ever: if this changes, the format has.
const VERSION_1 =
  "4f525a4f016b0000000200010576616c75653c03036d696e036d6178037374640201000301410001000a32010001001e5a0100010000" +
  "34010001000a34010003010001010103200100000100010201000001000102010016011d01010101000901000502c0f07f0140476901" +
  "000a0a0100f526af010701010f0502010281edd3431900182d4454fb21094000000000000000809c7500883ce4377e07affe6801003c" +
  "3c0100aa1809f4060100010101000000050302010105e3421808";

test("format version 1 is written and read as documented", () => {
  expect(Buffer.from(sample().bytes).toString("hex")).toBe(VERSION_1);
  const bytes = Buffer.from(VERSION_1, "hex");
  const index = decodeIndex(bytes, bytes.length);
  for (const [series, rows] of tables) expect(decode(bytes, index, series)).toEqual({ rows, damaged: [] });
  expect(index.tombstones).toEqual([{ series: 9, start: 5, stop: Infinity }]);
  expect(index.times.rows).toHaveLength(2);
});

test("a series of many chunks is read from its own range of bytes", () => {
  const writer = new ObjectWriter();
  const times = Array.from({ length: 2500 }, (_, row) => row * 1000 + (row % 7));
  const rowsOf = (series) => table(times, { value: times.map((time) => Math.sin(time + series)) });
  for (let series = 0; series < 40; series++) writer.add(series, 0, rowsOf(series));
  const { bytes, extent } = writer.finish();
  const index = decodeIndex(bytes.slice(0, extent.indexSize), extent.size);

  const [start, end] = byteRangeOf(index, chunksOf(index, 39));
  expect(end - start).toBeLessThan(100_000);
  expect(decode(bytes.slice(start, end), index, 39, start)).toEqual({ rows: rowsOf(39), damaged: [] });
});

test("any flipped byte is noticed, and in the body costs only the series that use it", () => {
  const { bytes, extent } = sample();
  const index = decodeIndex(bytes, bytes.length);
  const losses = new Set();
  for (let offset = 0; offset < bytes.length; offset++) {
    const flipped = bytes.map((byte, at) => (at === offset ? byte ^ 0x10 : byte));
    if (offset < extent.indexSize) {
      expect(() => decodeIndex(flipped, bytes.length)).toThrow(CorruptData);
      continue;
    }
    const lost = [...tables].filter(([series, rows]) => {
      const result = decode(flipped, index, series);
      if (result.damaged.length === 0) expect(result.rows).toEqual(rows);
      return result.damaged.length > 0;
    });
    losses.add(lost.map(([series]) => series).join());
  }
  expect([...losses]).toEqual(["1,2", "1", "2", "7"]);
});

test("a newer format is refused, not taken for damage", () => {
  const { bytes, extent } = sample();
  const newer = Buffer.from(bytes);
  newer[4] = 2;
  newer.writeUInt32LE(crc32(newer.subarray(0, extent.indexSize - 4)), extent.indexSize - 4);
  expect(() => decodeIndex(newer, newer.length)).toThrow("Stored format 2 needs a newer Orzo");
});

test.each([
  ["a layout that is not listed", "chunks", "layout", 2],
  ["a time column that is not listed", "chunks", "timeColumn", 0.5],
  ["a chunk past the object's end", "chunks", "end", 1e9],
  ["a negative count of rows", "times", "rows", -1],
  ["a time column that ends within a byte", "times", "end", 5.5],
  ["a time column before the body", "times", "start", -5],
])("an index with a right checksum and %s is damaged", (_, list, field, value) => {
  const { bytes } = sample();
  const index = decodeIndex(bytes, bytes.length);
  index[list][field][0] = value;
  expect(() => decodeIndex(encodeIndex(index).bytes, 1000)).toThrow("contradicts itself");
});

test("an index can't list far more than its own size could hold", () => {
  const { bytes } = sample();
  const index = {
    ...decodeIndex(bytes, bytes.length),
    tombstones: Array(50_000).fill({ series: 1, start: 0, stop: 1 }),
  };
  expect(() => decodeIndex(encodeIndex(index).bytes, 4 << 20)).toThrow("lists more than it can hold");
});
