// Stored objects. Checksums stop nearly all damage, so most inputs get theirs mended, to reach the decoders behind.
import { crc32 } from "node:zlib";
import { expect } from "vitest";
import { OrzoError } from "../../src/base/index.ts";
import { ChunkDecoder } from "../../src/measures/format/chunk-decoder.ts";
import { byteRangeOf, decodeIndex } from "../../src/measures/format/object-index.ts";
import { ObjectWriter } from "../../src/measures/format/object-writer.ts";
import { trackOf } from "../../src/measures/format/tracks.ts";
import { CorruptData } from "../../src/series/bytes.ts";
import { packColumns, unpackColumns } from "../../src/series/codec.ts";
import { fuzz, pick } from "./fuzz.ts";

/** One for each encoding. */
const SHAPES = [() => 7, (row) => (row * row) / 10, Math.sin, (row) => 1e300 + row, (row) => (row % 3 ? row : NaN)];

const column = (rows, random) => Float64Array.from(Array(rows).keys(), pick(SHAPES, random));

function object(random) {
  const writer = new ObjectWriter();
  for (let series = 1 + random(3); series < 5; series++) {
    const times = Float64Array.from({ length: pick([1, 3, 3, 70], random) }, (_, row) => 60e6 * row);
    const names = pick([["value"], ["value", "id"], ["min", "max", "count"]], random);
    const columns = Object.fromEntries(names.map((name) => [name, column(times.length, random)]));
    writer.add(series, names[0] === "value" ? 0 : 60e6, { times, columns });
  }
  if (random(2)) writer.addTombstone({ series: 9, start: 5, stop: Infinity });
  return writer.finish();
}

function mendChecksum(bytes, start, end) {
  if (start >= 0 && start <= end - 4 && end <= bytes.length) {
    bytes.writeUInt32LE(crc32(bytes.subarray(start, end - 4)), end - 4);
  }
}

function mendChunks(bytes, { size, times, chunks }) {
  for (const [at, start] of times.start.entries()) mendChecksum(bytes, size + start, size + times.end[at]);
  for (const [at, end] of chunks.end.entries()) {
    mendChecksum(bytes, size + Math.max(chunks.end[at - 1] ?? 0, times.end[chunks.timeColumn[at]]), size + end);
  }
}

/** As a reader or metricd would. */
function readAll(bytes, index) {
  const source = { object: { name: "fuzzed", kind: "incoming" }, index, span: { start: 0, bytes } };
  const decoder = new ChunkDecoder(source, () => {});
  for (const chunk of index.chunks.series.keys()) {
    trackOf(source.object, index, chunk);
    const [start, end] = byteRangeOf(index, [chunk]);
    const { times, columns } = decoder.decode(chunk);
    const isWhole = Object.values(columns).every(({ length }) => length === times.length);
    if (!(isWhole && Number.isInteger(start) && start >= 0 && start <= end)) expect.unreachable();
  }
}

const errors = [CorruptData, OrzoError];

fuzz("objects", {
  make: (random) => object(random).bytes,
  read: (_, bytes) => readAll(bytes, decodeIndex(bytes, bytes.length)),
  errors,
});

let original: ReturnType<typeof object>;

fuzz("indexes with a mended checksum", {
  make(random) {
    original = object(random);
    return original.bytes.subarray(9, original.extent.indexSize - 4);
  },
  read(_, listed) {
    const body = original.bytes.subarray(original.extent.indexSize);
    const bytes = Buffer.concat([original.bytes.subarray(0, 9), listed, Buffer.alloc(4), body]);
    const size = bytes.length - body.length;
    bytes.writeUInt32LE(size, 5);
    mendChecksum(bytes, 0, size);
    // The catalog's size bounds the lists, so it is that of a large block.
    const index = decodeIndex(bytes, 4 << 20);
    mendChunks(bytes, index);
    readAll(bytes, index);
  },
  errors,
});

fuzz("chunks with mended checksums", {
  make(random) {
    original = object(random);
    return original.bytes.subarray(original.extent.indexSize);
  },
  read(_, body) {
    const bytes = Buffer.concat([original.bytes.subarray(0, original.extent.indexSize), body]);
    const index = decodeIndex(bytes, original.extent.size);
    mendChunks(bytes, index);
    readAll(bytes, index);
  },
  errors: [],
});

fuzz("columns", {
  make: (random) => packColumns([column(70, random), column(70, random)]),
  read: (_, bytes) => unpackColumns(bytes, 2, 70),
  errors: [CorruptData],
});
