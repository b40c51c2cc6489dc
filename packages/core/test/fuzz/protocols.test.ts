// What agents, buses and polled programs send.
import protobuf from "protobufjs/minimal.js";
import { expect } from "vitest";
import { readEnvelope } from "../../src/amqp/envelope.ts";
import { Flow, MAX_TIME, OrzoError } from "../../src/base/index.ts";
import { parseJson, toJson } from "../../src/expression/index.ts";
import { Batch } from "../../src/ingest/batch.ts";
import { addEntry, entriesOf } from "../../src/ingest/collectd.ts";
import { parseLines } from "../../src/ingest/line-protocol.ts";
import { parseWriteRequest } from "../../src/ingest/remote-write.ts";
import { parseStatsdLine } from "../../src/ingest/statsd-line.ts";
import { decodeJson, openMessage, parseMessages, readNotification } from "../../src/notifications/message.ts";
import { eventFromMessage } from "../../src/pipeline/wire/events.ts";
import {
  MessageReader,
  packMessage,
  sampleFromMessage,
  signatureOf,
  unpackMessage,
} from "../../src/pipeline/wire/index.ts";
import { parseDomainStats } from "../../src/polling/compute/virsh.ts";
import { parseXml } from "../../src/polling/dynamic/xml.ts";
import { parseSensors } from "../../src/polling/ipmi/sensors.ts";
import { fuzz, grammar, pick } from "./fuzz.ts";
import { JSON_VALUES } from "./grammars.ts";

const isTime = (time) => time >= 0 && time <= MAX_TIME;

fuzz("InfluxDB's lines", {
  make: grammar({
    lines: "«line» ¦ «line»↵«lines» ¦ # note\r↵«lines»",
    line: "«name»,host=«name» «fields» ¦ «name»,a=«name»,b=«name» «fields» 1772807637000000000",
    fields: "«name»=«value» ¦ «name»=«value»,«fields»",
    name: String.raw`cpu ¦ a\ b\,c\= ¦ "é"`,
    value: String.raw`1.5 ¦ -3i ¦ 4u ¦ 1e-3 ¦ TRUE ¦ "a \" ↵b"`,
  }),
  read(text) {
    for (const { time = 0, fields } of parseLines(text)) {
      if (!isTime(time) || ![...fields.values()].every((value) => Number.isFinite(value ?? 0))) expect.unreachable();
    }
  },
});

fuzz("statsd's lines", {
  make: grammar({ line: "a.b/c:«value»|c ¦ é:«value»|g ¦ a:b:«value»|ms|@0.5", value: "1 ¦ -2.5 ¦ 1e308" }),
  read(text) {
    const line = parseStatsdLine(text);
    if (typeof line === "string") throw new OrzoError("invalid", line);
    expect(Number.isFinite(line.value) && line.metric.length <= 255).toBe(true);
  },
});

fuzz("collectd's JSON", {
  make: grammar({
    body: "[«entry»] ¦ [«entry», «entry»]",
    entry: `{«source», "values": [1.5], "dsnames": ["value"], "dstypes": ["gauge"]} ¦ {"annotations": {}}
      {«source», "values": [7, null], "dsnames": ["rx", "tx"], "dstypes": ["derive", "counter"], "plugin_instance": "lo"}`,
    source: '"host": "a/b", "plugin": "interface", "type": "if_octets", "time": 1772807637.25',
  }),
  read(_, bytes) {
    const batch = new Batch();
    for (const [index, entry] of entriesOf(bytes).entries()) addEntry(batch, entry, index, true);
    const series = [...batch.resources.values()].flatMap(({ metrics }) => [...metrics.values()]);
    expect(series.every(({ times, values }) => times.every(isTime) && values.every(Number.isFinite))).toBe(true);
  },
});

fuzz("Prometheus's remote write", {
  make(random) {
    const out = protobuf.Writer.create();
    for (let series = random(3); series >= 0; series--) {
      out.uint32(pick([10, 10, 26], random)).fork();
      for (const name of ["__name__", "é"])
        out.uint32(10).fork().uint32(10).string(name).uint32(18).string("x").ldelim();
      for (let sample = random(3); sample > 0; sample--) {
        out.uint32(pick([18, 18, 34], random)).fork();
        out.uint32(9).double(sample).uint32(16).int64(1772807637000).ldelim();
      }
      out.ldelim();
    }
    return out.finish();
  },
  read: (_, bytes) => [...parseWriteRequest(bytes)],
});

const CEILOMETER = {
  sample: `{"counter_name": "cpu", "counter_type": "gauge", "counter_volume": 1.0, «origin», "resource_metadata": {"a": «json»}}`,
  origin: '"resource_id": 7, "timestamp": "2026-03-06T14:33:57"',
  event: '{"message_id": "m", "event_type": "e", "generated": "2026-03-06", "traits": [«trait», «trait»], "raw": {}}',
  trait: '["a", 1, «json»] ¦ ["b", 2, 5] ¦ ["c", 3, "1.5"] ¦ ["d", 4, "2026-03-06T14:33:57"]',
  ...JSON_VALUES,
};
const sample = grammar(CEILOMETER);

fuzz("Ceilometer's datagrams", {
  make: (random) => packMessage(parseJson(sample(random))),
  read(_, bytes) {
    const message = unpackMessage(bytes);
    const packed = packMessage(message);
    expect(packMessage(unpackMessage(packed)).equals(packed)).toBe(true);
    signatureOf({ message }, "secret");
    sampleFromMessage(message ?? {});
  },
});

fuzz("Ceilometer's events", {
  make: grammar({ start: "«event»", ...CEILOMETER }),
  read: (text) => eventFromMessage(openMessage(parseJson(text))),
});

const enveloped = (make) => (random) =>
  random(2) ? make(random) : `{"oslo.version": "2.0", "oslo.message": ${JSON.stringify(make(random))}}`;

fuzz("Ceilometer's messages on the bus", {
  make: enveloped(
    grammar({
      message: `{"event_type": "metering", "payload": [«sample», «sample»]} ¦ {"event_type": "event", "payload": [«event»]}
        {"method": "record_metering_data", "args": {"data": «sample»}}`,
      ...CEILOMETER,
    }),
  ),
  read: (_, bytes) => new MessageReader(new Flow(() => 0).stage("bus"), "").batch(readEnvelope(bytes)),
});

const notification = enveloped(
  grammar({
    message: `{"event_type": "a.b", "timestamp": "2026-03-06 14:33:57.1", "payload": «json», «more»}`,
    more: '"message_id": 7 ¦ "priority": "INFO", "_context_user": «json» ¦ "ctxt": {"auth_token": 1, "a": «json»}',
    ...JSON_VALUES,
  }),
);

fuzz("notifications", {
  make: (random) => pick(["@", "[@, @]", "@\r\n@\n"], random).replaceAll("@", () => notification(random)),
  read: (_, bytes) => parseMessages(decodeJson(bytes)).map((message) => readNotification(openMessage(message))),
});

fuzz("pollsters' XML", {
  make: grammar({
    document: '<?xml version="1.0"?><r>«content»</r>',
    content:
      'text&amp; ¦ <a b="1">«content»</a> ¦ «content»<a/>«content» ¦ <![CDATA[<]]> ¦ <__proto__>«content»</__proto__>',
  }),
  read: (text) => toJson(parseXml(text)),
});

fuzz("virsh's and ipmitool's output", {
  make: grammar({
    output: `Domain: 'instance-1'↵  cpu.time=123↵  block.0.name=vda↵↵
      Sensor ID  : Fan 1 (0x30)↵ Sensor Type (Threshold)  : Fan (0x04)↵ Sensor Reading  : 3600 (+/- 120) RPM↵↵`,
  }),
  read: (text) => [parseDomainStats(text), parseSensors(text)],
  errors: [],
});
