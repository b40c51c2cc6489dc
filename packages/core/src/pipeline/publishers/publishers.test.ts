import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { daemon, eventually, freePort } from "../../../../../scripts/lib/loopback.mjs";
import { NEEDS } from "../../../../../scripts/lib/needs.mjs";
import { loopbackCertificate } from "../../../test/certificate.ts";
import { scratchFolder } from "../../../test/fixtures.ts";
import {
  eventOf,
  httpReceiver,
  mockKafka,
  NOON,
  publisherForTest,
  SECRET,
  sampleOf,
  udpReceiver,
} from "../../../test/publishers.ts";
import { openEnvelope } from "../../amqp/index.ts";
import { parseJson } from "../../expression/index.ts";
import { hasValidSignature, unpackMessage } from "../wire/index.ts";

const PATIENT = { timeout: 60_000 };
const one = { samples: [sampleOf()] };
const numbered = (count, changes = {}) =>
  Array.from({ length: count }, (_, volume) => sampleOf({ volume, message_id: undefined, ...changes }));

test.each([
  ["udp://", "udp:// needs HOST or HOST:PORT"],
  ["tcp://a:70000", "tcp:// needs HOST or HOST:PORT"],
  ["kafka://a?topic=a b", "needs a topic of"],
  ["notifier://", "messaging.transport_url is not set"],
  ["notifier://u:hunter2@a?driver=amqp", "rabbit or kafka for driver"],
  ["rpc://u:hunter2@a?per_meter_topic=often", "true or false for per_meter_topic"],
  ["http://u:hunter2@a:port/", "not an http:// or https:// URL"],
  ["https://u:hunter2@a/?timeout=-1", "seconds for timeout"],
  ["prometheus:///metrics", "needs a host"],
  ["file://var/log/samples", "third /"],
  ["file:///samples?max_bytes=1M", "whole number for max_bytes"],
])("%s is refused, without its password", (url, cause) => {
  expect(() => publisherForTest(url)).toThrow(cause);
  expect(() => publisherForTest(url)).not.toThrow("hunter2");
});

test.each(["notifier", "rpc", "kafka", "tcp", "http"])(
  "%s:// fails, to be retried, where nothing listens",
  async (scheme) => {
    const send = publisherForTest(`${scheme}://127.0.0.1:${await freePort()}`);
    const error = await send(one).catch((error) => error);
    expect(error.message).toMatch(/ECONNREFUSED|refused|Connection error/);
    expect(error.kind).not.toBe("invalid");
  },
);

test("rpc:// refuses a sample that is too deep for its message, and still tries to send the others", async () => {
  const send = publisherForTest(`rpc://127.0.0.1:${await freePort()}`);
  // As deep as an outbox takes.
  const deep = sampleOf({ resource_metadata: { deep: JSON.parse("[".repeat(196) + "]".repeat(196)) } });
  await expect(send({ samples: [deep, sampleOf()] })).rejects.toThrow(/ECONNREFUSED|refused/);
  expect(await send({ samples: [deep] })).toEqual([[deep, expect.stringContaining("nested more than")]]);
});

async function tcpServer(onSocket) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.on("error", () => {}));
    onSocket?.(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { address: `127.0.0.1:${server.address().port}`, sockets };
}

test.each(["notifier", "kafka", "tcp", "http"])("%s:// gives up on a silent peer at its deadline", async (scheme) => {
  const { address } = await tcpServer();
  const samples = numbered(scheme === "tcp" ? 64 : 1, { resource_metadata: { text: "x".repeat(500_000) } });
  const send = publisherForTest(`${scheme}://${address}?timeout=0.2`, { secret: "" });
  await expect(send({ samples })).rejects.toMatchObject({
    kind: "unavailable",
    message: expect.stringContaining("0.2 s"),
  });
});

test("udp:// sends the samples that fit a datagram, and refuses the others and events for good", async () => {
  const { url, datagrams } = await udpReceiver();
  const send = publisherForTest(url);
  const samples = [sampleOf({ resource_metadata: { text: "x".repeat(70_000) } }), sampleOf({ volume: 7 })];
  expect(await send({ samples })).toEqual([[samples[0], expect.stringContaining("over 65507 bytes")]]);
  await expect.poll(() => datagrams.map(unpackMessage), PATIENT).toMatchObject([{ counter_volume: 7 }]);
  const odd = [{ ["k".repeat(1024)]: 1 }, parseJson('{"wide": 100000000000000000000000}')];
  expect(await send({ samples: odd.map((resource_metadata) => sampleOf({ resource_metadata })) })).toMatchObject([
    [{ resource_metadata: odd[0] }, expect.stringContaining("too long to sign")],
  ]);
  await expect
    .poll(() => datagrams.map((datagram) => hasValidSignature(unpackMessage(datagram), SECRET)), PATIENT)
    .toEqual([true, true]);
  expect(await send({ events: [eventOf()] })).toEqual([[eventOf(), "udp:// takes samples, not events"]]);
});

test("tcp:// puts its length before each signed sample, and connects again when it was cut off", async () => {
  let stream = Buffer.of();
  const { address, sockets } = await tcpServer((socket) =>
    socket.on("data", (bytes) => {
      stream = Buffer.concat([stream, bytes]);
    }),
  );
  const received = () => {
    const messages = [];
    for (let at = 0, end = 0; at < stream.length; at = end) {
      end = at + 8 + Number(stream.readBigUInt64LE(at));
      messages.push(unpackMessage(stream.subarray(at + 8, end)));
    }
    return messages;
  };
  const send = publisherForTest(`tcp://${address}`);
  await send({ samples: numbered(2) });
  await expect.poll(received, PATIENT).toHaveLength(2);
  await once(sockets[0].end(), "close");
  await send({ samples: numbered(1) });
  await expect.poll(received, PATIENT).toMatchObject([0, 1, 0].map((counter_volume) => ({ counter_volume })));
  expect(received().every((message) => hasValidSignature(message, SECRET))).toBe(true);
  const ids = received().map((message) => message.message_id);
  expect([ids[0] === ids[1], ids[0] === ids[2]]).toEqual([false, true]);
});

describe("file://", () => {
  const volumesIn = (path) =>
    readFileSync(path, "utf8")
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line).volume);

  test("rotates before max_bytes is passed, and keeps backup_count files", async () => {
    const folder = scratchFolder();
    const path = join(folder, "samples");
    const samples = numbered(9, { resource_metadata: {} });
    await publisherForTest(`file://${path}?json`)({ samples: samples.slice(0, 2) });
    const send = publisherForTest(`file://${path}?max_bytes=${statSync(path).size}&backup_count=2&json`);
    await send({ samples: samples.slice(2, 3) });
    await send({ samples: samples.slice(3) });
    expect(readdirSync(folder)).toEqual(["samples", "samples.1", "samples.2"]);
    expect([`${path}.2`, `${path}.1`, path].map(volumesIn)).toEqual([[4, 5], [6, 7], [8]]);
  });

  test.each(["max_bytes=0&backup_count=2", "max_bytes=10"])("never rotates with %s", async (options) => {
    const path = join(scratchFolder(), "samples");
    await publisherForTest(`file://${path}?json&${options}`)({ samples: numbered(3) });
    expect(volumesIn(path)).toEqual([0, 1, 2]);
  });

  test("without a path, warns and writes nothing", async () => {
    const log = { warn: vi.fn() };
    await expect(publisherForTest("file://", { log })(one)).rejects.toMatchObject({ kind: "invalid" });
    expect(log.warn).toHaveBeenCalledWith({}, expect.stringContaining("needs a path"));
  });
});

describe("http://", () => {
  test("sends credentials as a header, and keeps only the endpoint's own options", async () => {
    const { address, requests } = await httpReceiver();
    const options = "timeout=60&max_retries=2&batch=False&policy=drop&q=foo";
    await publisherForTest(`http://ann:p%40ss@${address}/path?${options}`)({ samples: numbered(2) });
    const sent = { url: "/path?q=foo", headers: { authorization: `Basic ${btoa("ann:p@ss")}` } };
    expect(requests).toMatchObject([sent, sent]);
    expect(requests.map(({ body }) => JSON.parse(body).volume)).toEqual([0, 1]);
  });

  test.each([302, 401, 429, 503])("fails on %i, to be retried", async (status) => {
    const { address } = Object.assign(await httpReceiver(), { status });
    const message = expect.stringContaining(`http://${address}/ answered ${status}`);
    await expect(publisherForTest(`http://u:hunter2@${address}/?timeout=60`)(one)).rejects.toMatchObject({
      kind: "unavailable",
      message,
    });
  });

  test("a loop of redirects is retried, and costs no samples", async () => {
    const { address } = Object.assign(await httpReceiver(), { status: 307 });
    await expect(publisherForTest(`http://${address}/?timeout=60`)(one)).rejects.toMatchObject({ kind: "unavailable" });
  });

  test("sends a list that is too large in halves, and refuses only the sample that is", async () => {
    const status = (body) => (body.length > 1000 ? 413 : 200);
    const { address, requests } = Object.assign(await httpReceiver(), { status });
    const samples = numbered(9, { resource_metadata: {} });
    samples[4].resource_metadata = { text: "x".repeat(1000) };
    const refused = await publisherForTest(`http://${address}/?timeout=60`)({ samples });
    expect(refused).toEqual([[samples[4], expect.stringContaining("answered 413")]]);
    const taken = requests.filter(({ body }) => status(body) === 200).flatMap(({ body }) => JSON.parse(body));
    expect(taken.map(({ volume }) => volume)).toEqual([0, 1, 2, 3, 5, 6, 7, 8]);
  });

  test("with batch=false, goes on from where a limit of rate stopped it", async () => {
    const statuses = [200, 400, 429, 200, 429, 200];
    const { address, requests } = Object.assign(await httpReceiver(), { status: () => statuses.shift() });
    const attempt = () => publisherForTest(`http://${address}/?timeout=60&batch=false`)({ samples: numbered(4) });
    await expect(attempt()).rejects.toThrow("429");
    await expect(attempt()).rejects.toThrow("429");
    expect(await attempt()).toMatchObject([[{ volume: 1 }, expect.stringContaining("answered 400")]]);
    expect(requests.map(({ body }) => JSON.parse(body).volume)).toEqual([0, 1, 2, 2, 3, 3]);
  });

  test.skipIf(!NEEDS.openssl.isMet())("over TLS, checks the server and shows its own certificate", async () => {
    const paths = loopbackCertificate(scratchFolder());
    const [cert, key] = [readFileSync(paths.cert), readFileSync(paths.key)];
    const { address, requests } = await httpReceiver({ cert, key, ca: cert, requestCert: true });
    const url = `https://${address}/?timeout=60&clientcert=${paths.cert}&clientkey=${paths.key}`;
    await expect(publisherForTest(url)(one)).rejects.toThrow(/self.signed/);
    await expect(publisherForTest(`https://${address}/?timeout=60&verify_ssl=False`)(one)).rejects.toThrow(
      "Cannot reach",
    );
    await publisherForTest(`${url}&verify_ssl=${paths.cert}`)(one);
    await publisherForTest(`${url}&verify_ssl=False`)(one);
    expect(requests).toHaveLength(2);
  });
});

test("opentelemetryhttp:// sends counters as sums, with times in nanoseconds", async () => {
  const { address, requests } = await httpReceiver();
  const samples = [sampleOf(), sampleOf({ name: "memory.usage", type: "gauge", unit: "MB", volume: 64 })];
  await publisherForTest(`opentelemetryhttp://${address}/v1/metrics?timeout=60`)({ samples });
  const attributes = [
    { key: "resource_id", value: { string_value: "vm-1" } },
    { key: "project_id", value: { string_value: "p1" } },
  ];
  const points = (as_double) => [{ attributes, as_double, time_unix_nano: "1768478400000250000" }];
  expect(requests[0].url).toBe("/v1/metrics");
  expect(JSON.parse(requests[0].body).resource_metrics[0].scope_metrics[0].metrics).toMatchObject([
    { name: "cpu", unit: "ns", sum: { data_points: points(1.5), is_monotonic: true, aggregation_temporality: 2 } },
    { name: "memory_usage", description: "memory.usage unit:MB", gauge: { data_points: points(64) } },
  ]);
});

test.skipIf(!NEEDS.pushgateway.isMet())("a real Pushgateway serves what prometheus:// pushed", async () => {
  const address = `127.0.0.1:${await freePort()}`;
  onTestFinished(daemon("prometheus-pushgateway", [`--web.listen-address=${address}`, "--persistence.file="]));
  await eventually(() => fetch(`http://${address}/metrics`));
  const samples = [
    sampleOf({ volume: 3, timestamp: NOON + 2 }),
    sampleOf({ name: "disk.read-bytes", type: "delta", resource_id: 'a"b\\\né' }),
    sampleOf({ volume: 2, timestamp: NOON + 1 }),
  ];
  await publisherForTest(`prometheus://${address}/metrics/job/ceilometer?timeout=60`)({ samples });
  const page = await (await fetch(`http://${address}/metrics`)).text();
  const labels = (resource) =>
    `{instance="",job="ceilometer",project_id="p1",resource_id="${resource}",user_id="None"}`;
  expect(page).toContain(`# TYPE cpu counter\ncpu${labels("vm-1")} 3\n`);
  expect(page).toContain(`# TYPE disk_read_bytes untyped\ndisk_read_bytes${labels('a\\"b\\\\\\né')} 1.5\n`);
});

test.skipIf(!NEEDS.kafka.isMet())(
  "kcat reads what kafka:// sent, on the topic ceilometer or the one named",
  async () => {
    const { broker, read } = await mockKafka();
    await publisherForTest(`kafka://${broker}`)({
      samples: numbered(150, { resource_metadata: { text: "é".repeat(5000) } }),
    });
    await publisherForTest(`kafka://${broker}?topic=kafka_topic&policy=queue`)({ events: [eventOf()] });
    const huge = sampleOf({ resource_metadata: { text: "x".repeat(1_000_000) } });
    const notify = publisherForTest(`notifier://${broker}?driver=kafka&topic=billing`);
    expect((await notify({ samples: [huge, sampleOf()] })).map(([item]) => item === huge)).toEqual([true]);
    expect(read("billing.sample").map(openEnvelope)).toMatchObject([
      { _context: {}, priority: "SAMPLE", event_type: "metering", payload: [{ counter_name: "cpu" }] },
    ]);
    const [samples, events] = [read("ceilometer"), read("kafka_topic")];
    expect(samples.map((message) => message.counter_volume).sort((a, b) => a - b)).toEqual([...Array(150).keys()]);
    expect(events).toMatchObject([{ event_type: "compute.instance.update" }]);
    expect([...samples, ...events].every((message) => hasValidSignature(message, SECRET))).toBe(true);
  },
);
