import protobuf, { type Long, type Reader } from "protobufjs/minimal.js";
import { uncompress } from "snappy";
import { type Micros, messageOf, OrzoError } from "../base/index.ts";

/** A TimeSeries message of Prometheus's remote write 1.0. */
export interface RemoteSeries {
  /** Without the empty ones, which mean the same as none. */
  labels: Map<string, string>;
  times: Micros[];
  values: number[];
  /** How many samples of native histograms it had. */
  histograms: number;
}

const MAX_UNPACKED_BYTES = 32 << 20;
const MAX_LABELS = 256;
const MAX_SAMPLES_IN_SERIES = 1_000_000;

const [VARINT, FIXED64, DELIMITED] = [0, 1, 2];
const tagOf = (field: number, wireType: number) => (field << 3) | wireType;

const TIMESERIES = tagOf(1, DELIMITED);
const SERIES = { label: tagOf(1, DELIMITED), sample: tagOf(2, DELIMITED), histogram: tagOf(4, DELIMITED) };
const LABEL = { name: tagOf(1, DELIMITED), value: tagOf(2, DELIMITED) };
const SAMPLE = { value: tagOf(1, FIXED64), milliseconds: tagOf(2, VARINT) };

/** Snappy's block format starts with it. 0 for a body that is too malformed to say. */
export function unpackedSizeOf(body: Buffer): number {
  try {
    return protobuf.Reader.create(body).uint32();
  } catch {
    return 0;
  }
}

/** A body that is too large is never unpacked. */
export async function unpack(body: Buffer): Promise<Buffer> {
  try {
    if (unpackedSizeOf(body) <= MAX_UNPACKED_BYTES) {
      return (await uncompress(body, { asBuffer: true })) as Buffer;
    }
  } catch (error) {
    throw new OrzoError("invalid", `The body is not in Snappy's block format: ${messageOf(error)}`);
  }
  throw new OrzoError("too-large", `The body unpacks to over ${MAX_UNPACKED_BYTES} bytes`);
}

/** Calls `read` with the tag of each field of the message that comes next. */
function readMessage(reader: Reader, read: (tag: number) => void): void {
  const end = reader.uint32() + reader.pos;
  while (reader.pos < end) read(reader.uint32());
  if (reader.pos > end) throw new Error("a field runs past the end of its message");
}

function readLabel(reader: Reader, { labels }: RemoteSeries): void {
  let [name, value] = ["", ""];
  readMessage(reader, (tag) => {
    if (tag === LABEL.name) name = reader.stringVerify();
    else if (tag === LABEL.value) value = reader.stringVerify();
    else reader.skipType(tag & 7);
  });
  if (value !== "") labels.set(name, value);
  if (labels.size > MAX_LABELS) throw new Error(`it has over ${MAX_LABELS} labels`);
}

const toNumber = ({ high, low }: Long): number => high * 2 ** 32 + (low >>> 0);

function readSample(reader: Reader, { times, values }: RemoteSeries): void {
  let [value, milliseconds] = [0, 0];
  readMessage(reader, (tag) => {
    if (tag === SAMPLE.value) value = reader.double();
    else if (tag === SAMPLE.milliseconds) milliseconds = toNumber(reader.int64());
    else reader.skipType(tag & 7);
  });
  times.push(milliseconds * 1000);
  values.push(value);
  if (values.length > MAX_SAMPLES_IN_SERIES) throw new Error(`it has over ${MAX_SAMPLES_IN_SERIES} samples`);
}

function readSeries(reader: Reader): RemoteSeries {
  const series: RemoteSeries = { labels: new Map(), times: [], values: [], histograms: 0 };
  readMessage(reader, (tag) => {
    if (tag === SERIES.label) readLabel(reader, series);
    else if (tag === SERIES.sample) readSample(reader, series);
    else reader.skipType(tag & 7);
    if (tag === SERIES.histogram) series.histograms++;
  });
  return series;
}

/** The series of an unpacked WriteRequest, one at a time. Metadata and exemplars are passed over. */
export function* parseWriteRequest(bytes: Buffer): Generator<RemoteSeries> {
  const reader = protobuf.Reader.create(bytes);
  let number = 1;
  try {
    while (reader.pos < reader.len) {
      const tag = reader.uint32();
      if (tag !== TIMESERIES) reader.skipType(tag & 7);
      else {
        yield readSeries(reader);
        number++;
      }
    }
  } catch (error) {
    throw new OrzoError("invalid", `Unable to parse series ${number} of the WriteRequest: ${messageOf(error)}`);
  }
}
