import { isUtf8 } from "node:buffer";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { type Caller, type Micros, messageOf, OrzoError, pacer } from "../base/index.ts";
import type { Core } from "../core.ts";
import { resourceIdFor } from "../indexer/index.ts";
import { type Batch, excerpt, problemWithName, tagSuffix, withoutSlashes } from "./batch.ts";
import { type IngestResult, ingest, inTurn, LARGE_WRITE_BYTES } from "./ingest.ts";
import { MalformedLine, type Point, parseLines } from "./line-protocol.ts";

export interface LineProtocolWrite {
  body: Buffer;
  gzipped: boolean;
  /** The type of the resources, which must exist. */
  database: string;
  /** The tag whose value is a line's resource id. */
  resourceTag: string;
  /** One of PRECISIONS. */
  nanosPerUnit: number;
}

const MAX_UNPACKED_BYTES = 32 << 20;

async function unpack(body: Buffer, maxOutputLength: number): Promise<Buffer> {
  try {
    return await promisify(gunzip)(body, { maxOutputLength });
  } catch (error) {
    if (error instanceof RangeError) {
      throw new OrzoError("too-large", `The body unpacks to over ${maxOutputLength} bytes`);
    }
    throw new OrzoError("invalid", `The body is not gzip: ${messageOf(error)}`);
  }
}

/** UTF-8, or UTF-16 with its byte order mark, as Windows tools save it. */
function decode(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString("utf16le", 2);
  if (isUtf8(bytes)) return new TextDecoder().decode(bytes);
  // Bad bytes don't survive a round trip.
  const mended = Buffer.from(bytes.toString());
  let line = 1;
  for (let at = 0; at < bytes.length && bytes[at] === mended[at]; at++) if (bytes[at] === 0x0a) line++;
  throw new MalformedLine(line, "it is not UTF-8");
}

function resourceOf(batch: Batch, { line, tags }: Point, tag: string) {
  const originalId = tags.get(tag);
  if (originalId === undefined) throw new MalformedLine(line, `Unable to find key \`${tag}' in tags`, tag);
  try {
    if (!batch.resources.has(originalId)) resourceIdFor(originalId, "");
  } catch (error) {
    throw new MalformedLine(line, `the tag ${tag}: ${messageOf(error)}`);
  }
  return batch.resource(originalId);
}

function addPoint(batch: Batch, point: Point, resourceTag: string, now: Micros): void {
  const { line, measurement, tags, fields, time = now } = point;
  const resource = resourceOf(batch, point, resourceTag);
  tags.delete(resourceTag);
  const suffix = tagSuffix(tags);
  for (const [field, value] of fields) {
    if (value === null) {
      batch.skip("a string, not a number", `${excerpt(measurement)}.${excerpt(field)}`);
      continue;
    }
    const name = `${measurement}.${field}${suffix}`;
    const problem = problemWithName(name);
    if (problem) throw new MalformedLine(line, `the metric's name ${excerpt(name)} ${problem}`);
    batch.add(batch.series(resource, withoutSlashes(name)), time, value);
  }
}

/** Stores each numeric field as `MEASUREMENT.FIELD@TAGS`. One malformed line refuses them all. */
export async function writeLineProtocol(core: Core, caller: Caller, write: LineProtocolWrite): Promise<IngestResult> {
  const now = core.clock();
  // Gzip doesn't say its size beforehand, so a large body is unpacked again in its turn.
  const bytes = write.gzipped ? await unpack(write.body, LARGE_WRITE_BYTES).catch(() => undefined) : write.body;
  const fill = async (batch: Batch) => {
    const text = decode(bytes ?? (await unpack(write.body, MAX_UNPACKED_BYTES)));
    const pace = pacer();
    for (const point of parseLines(text, write.nanosPerUnit)) {
      addPoint(batch, point, write.resourceTag, now);
      await pace();
    }
  };
  const isLarge = !bytes || bytes.length > LARGE_WRITE_BYTES;
  return inTurn(isLarge, () => ingest(core, caller, { stage: "InfluxDB API", type: write.database }, fill));
}
