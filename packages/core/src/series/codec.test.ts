import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../test/measures.ts";
import { CorruptData } from "./bytes.ts";
import { packColumns, unpackColumns } from "./codec.ts";

const bits = (values) => [...new BigUint64Array(values.buffer)];
const fromBits = (words) => new Float64Array(BigUint64Array.from(words).buffer);
const columns = (value) => fc.array(value, { maxLength: 300, size: "max" }).map((values) => Float64Array.from(values));

function expectRoundTrip(values) {
  const [decoded, next] = unpackColumns(packColumns([values, values]), 2, values.length);
  expect(bits(decoded)).toEqual(bits(values));
  expect(bits(next)).toEqual(bits(values));
}

const anyBits = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n });
const nanBits = fc.bigInt({ min: 0n, max: 2n ** 52n - 1n }).map((payload) => (0x7ffn << 52n) | payload);
const decimals = fc.tuple(fc.integer(), fc.nat(14)).map(([digits, places]) => digits / 10 ** places);
const edges = fc.constantFrom(
  0,
  -0,
  1,
  -1,
  NaN,
  Infinity,
  -Infinity,
  2 ** 51,
  -(2 ** 51),
  2 ** 53 - 1,
  2 ** 53,
  5e-324,
  0.1,
);

describe("a column comes back bit for bit", () => {
  test.each([
    ["any 64 bits", fc.array(anyBits, { maxLength: 300 }).map(fromBits)],
    ["NaNs with payloads, among empty cells", fc.array(fc.oneof(nanBits, fc.constant(0x7ff8n << 48n))).map(fromBits)],
    ["doubles", columns(fc.double())],
    ["decimals", columns(decimals)],
    ["safe integers", columns(fc.maxSafeInteger())],
    ["integers of every width", fc.nat(52).chain((width) => columns(fc.integer({ min: 0, max: 2 ** width })))],
    ["multiples far from zero", columns(fc.nat(1e6).map((step) => 2 ** 53 - 1 - step * 4096))],
    ["integers with empty cells", columns(fc.oneof(fc.integer(), fc.constant(NaN)))],
    ["edge values", fc.array(edges, { maxLength: 4 }).map((values) => Float64Array.from(values))],
  ])("%s", (_, arbitrary) => {
    fc.assert(fc.property(arbitrary, expectRoundTrip), { seed: 1, numRuns: 300 });
  });
});

describe("bytes for each value", () => {
  const random = seededRandom(1);
  const walk = (step, start = 0) => {
    let level = start;
    return Float64Array.from({ length: 1024 }, () => {
      level = step(level);
      return level;
    });
  };
  test.each([
    ["a constant", walk(() => 4096), 0.01],
    ["regular times", walk((time) => time + 300e6, 1.8e15), 0.05],
    ["a counter of pages", walk((total) => total + 4096 * random.below(64)), 0.8],
    ["a gauge with two decimals", walk((level) => Math.round(level * 100 + random.below(200) - 100) / 100, 5000), 1.1],
    ["noise", walk(() => random.next()), 8.01],
  ])("%s", (_, values, most) => {
    expect(packColumns([values]).length / values.length).toBeLessThan(most);
  });
});

test("arbitrary bytes decode or are named corrupt", () => {
  const decodeOrCorrupt = (encoding, rest, length) => {
    try {
      return unpackColumns(Uint8Array.of(encoding, ...rest), 1, length)[0].length === length;
    } catch (error) {
      return error instanceof CorruptData;
    }
  };
  fc.assert(fc.property(fc.nat(4), fc.uint8Array({ maxLength: 200 }), fc.nat(200), decodeOrCorrupt), {
    seed: 1,
    numRuns: 2000,
  });
});
