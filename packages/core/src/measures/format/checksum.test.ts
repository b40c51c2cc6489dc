import { crc32 } from "node:zlib";
import { expect, test } from "vitest";
import { checksumOf } from "./checksum.ts";

test("short ranges have zlib's checksum too", () => {
  const bytes = Uint8Array.from({ length: 1100 }, (_, at) => at * 151 + 7);
  for (let end = 3; end <= bytes.length; end++) expect(checksumOf(bytes, 3, end)).toBe(crc32(bytes.subarray(3, end)));
});
