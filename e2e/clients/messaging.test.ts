// One RabbitMQ and one Python serve the whole file, since each takes seconds to start.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect } from "amqplib";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { Consumer, Producer, parseTransportUrl } from "../../packages/core/src/amqp/index.ts";
import { Stage } from "../../packages/core/src/base/index.ts";
import { collectFromBus } from "../../packages/core/src/collector/index.ts";
import { parseJson, toJson } from "../../packages/core/src/expression/index.ts";
import { eventRecord, sampleRecord, signatureOf, unpackMessage } from "../../packages/core/src/pipeline/wire/index.ts";
import { loopbackCertificate } from "../../packages/core/test/certificate.ts";
import {
  AWKWARD,
  eventOf,
  httpReceiver,
  mockKafka,
  publisherForTest,
  quietLog,
  SECRET,
  sampleOf,
  udpReceiver,
} from "../../packages/core/test/publishers.ts";
import { freePort } from "../../scripts/lib/loopback.mjs";
import { NEEDS } from "../../scripts/lib/needs.mjs";
import { startRabbitmq } from "../../scripts/lib/rabbitmq.mjs";
import { orzoForTest, scratchFolder } from "../support/vitest.ts";
import { startDriver } from "./driver.ts";

const installed = [NEEDS.rabbitmq, NEEDS.ceilometer, NEEDS.openssl, NEEDS.kafka].every((need) => need.isMet());
const eventually = (read) => expect.poll(read);
const forPython = (...samples) => toJson(samples.map(sampleRecord));
const events = toJson([eventRecord(eventOf())]);

describe.skipIf(!installed)("with Debian's RabbitMQ and Ceilometer", { timeout: 300_000 }, () => {
  const endings = [];
  let [broker, certificate, ceilometer] = [{}, {}, () => {}];

  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), "orzo-test-"));
    endings.push(() => rmSync(folder, { recursive: true }));
    certificate = loopbackCertificate(folder);
    broker = await startRabbitmq({ tls: certificate });
    endings.push(broker.stop);
    const config = `[DEFAULT]\ntransport_url = ${broker.url}\n[publisher]\ntelemetry_secret = ${SECRET}\n`;
    ceilometer = startDriver("run_messaging.py", config, (end) => endings.push(end));
  }, 300_000);

  afterAll(async () => {
    for (const end of endings.toReversed()) await end();
  });

  async function onChannel(use) {
    const connection = await connect(broker.amqpUrl);
    onTestFinished(() => connection.close());
    return use(await connection.createChannel());
  }

  describe("wire formats", () => {
    test("both give the same signatures, on nested, non-ASCII and floating-point values", async () => {
      const random = fc.sample(fc.jsonValue({ stringUnit: "binary", maxDepth: 3 }), { seed: 7, numRuns: 300 });
      const messages = [parseJson(AWKWARD), ...random.map((value) => ({ value, inList: [value] }))];
      const theirs = await ceilometer("sign", { messages: toJson(messages) });
      expect(messages.map((message) => signatureOf(message, SECRET))).toEqual(theirs);
    });

    test("udp:// sends the same bytes as Ceilometer's", async () => {
      const { url, datagrams } = await udpReceiver();
      const sizes = [31, 32, 255, 256].map((length) => [
        "x".repeat(length),
        length,
        -length,
        length ** 4,
        -(length ** 4),
      ]);
      const samples = [sampleOf(), sampleOf({ volume: 2 ** 40, resource_metadata: { sizes: sizes.flat() } })];
      await ceilometer("publish_samples", { url, samples: forPython(...samples) });
      await publisherForTest(url)({ samples });
      await eventually(() => datagrams.length).toBe(4);
      expect(datagrams.slice(2)).toEqual(datagrams.slice(0, 2));
    });

    test("file:// writes the same line as Ceilometer's, and the same JSON", async () => {
      const path = join(scratchFolder(), "samples");
      for (const url of [`file://${path}`, `file://${path}?json`]) {
        await ceilometer("publish_samples", { url, samples: forPython(sampleOf()) });
        await publisherForTest(url)({ samples: [sampleOf()] });
      }
      const [theirs, ours, theirJson, ourJson] = readFileSync(path, "utf8").split("\n");
      expect([ours, ourJson]).toEqual([theirs, toJson(parseJson(theirJson))]);
    });

    test("http:// posts the same samples, events and raw payloads as Ceilometer's", async () => {
      const { address, requests } = await httpReceiver();
      const [url, rawUrl] = [`http://${address}/a?timeout=60&b=c`, `http://${address}/?timeout=60&raw_only=1`];
      await ceilometer("publish_samples", { url, samples: forPython(sampleOf()) });
      for (const each of [url, rawUrl]) await ceilometer("publish_events", { url: each, events });
      await publisherForTest(url)({ samples: [sampleOf()], events: [eventOf()] });
      await publisherForTest(rawUrl)({ events: [eventOf()] });
      const seen = requests.map(({ url, headers, body }) => [url, headers["content-type"], toJson(parseJson(body))]);
      expect(seen).toHaveLength(6);
      expect(seen.slice(3)).toEqual(seen.slice(0, 3));
    });
  });

  describe("the collector", () => {
    test("reads the notifier's samples and events, RPC and ceilometer-polling, and counts what it refuses", async () => {
      await ceilometer("publish_samples", { url: "notifier://", samples: forPython(sampleOf()) });
      await ceilometer("publish_events", { url: "notifier://", events });
      const intake = { accept: vi.fn().mockRejectedValueOnce(new Error("down")) };
      const stage = new Stage(() => 0);
      const queues = ["metering.sample", "event.sample", "metering", "notifications.sample"];
      const transport = parseTransportUrl(broker.url);
      const bury = async () => {};
      const collector = collectFromBus({ transport, queues, secret: SECRET, intake, stage, bury, log: quietLog });
      onTestFinished(() => collector.stop());
      await eventually(() => collector.connected).toBe(true);

      await onChannel(async (channel) => channel.publish("ceilometer", "metering", Buffer.from("{")));
      await ceilometer("cast", { samples: forPython(sampleOf({ name: "by.rpc" })) });
      await ceilometer("send_polled", { samples: forPython(sampleOf({ name: "forged" })), signed_with: "another" });
      await ceilometer("send_polled", { samples: forPython(sampleOf({ name: "polled" })), signed_with: SECRET });

      await ceilometer("publish_samples", {
        url: "notifier://",
        metering_topic: "billing",
        samples: forPython(sampleOf({ name: "renamed" })),
      });

      const signed = (name) => sampleOf({ name, message_signature: expect.stringMatching(/^[\da-f]{64}$/) });
      const taken = (kind) => intake.accept.mock.calls.slice(1).flatMap(([batch]) => batch[kind]);
      const byName = (a, b) => a.name.localeCompare(b.name);
      await eventually(() => taken("samples").sort(byName)).toEqual(["by.rpc", "cpu", "polled", "renamed"].map(signed));
      await eventually(() => taken("events")).toEqual([eventOf()]);
      await eventually(() => stage).toMatchObject({ received: 7, passed: 5 });
      expect(stage.refusals.get("bad signature")).toMatchObject({ count: 1, example: "forged of vm-1" });
      expect(stage.refusals.get("unreadable message").example).toContain("metering: not valid JSON");
    });

    test("in the built program, stores what Ceilometer's publishers send, and publishes it on", async () => {
      const [kafka, receiver] = await Promise.all([mockKafka(), udpReceiver()]);
      const publishers = ["gnocchi://", receiver.url, `kafka://${kafka.broker}`, "notifier://?topic=loop&policy=queue"];
      const pipelines = {
        sources: [{ name: "all", meters: ["*"], sinks: ["out"] }],
        sinks: [{ name: "out", publishers }],
      };
      const file = join(scratchFolder(), "pipeline.yaml");
      writeFileSync(file, JSON.stringify(pipelines));
      const orzo = await orzoForTest({
        settings: {
          "polling.enabled": false,
          "messaging.transport_url": broker.url,
          "publisher.telemetry_secret": SECRET,
          "collector.queues": "metering.sample,notifications.sample,loop.sample",
          "pipeline.file": file,
          roles: "api,collector",
          "collector.udp_address": "127.0.0.1",
          "collector.udp_port": 0,
        },
      });
      await eventually(() => orzo.output.stderr).toContain("Listening for samples");
      const line = orzo.output.stderr.split("\n").find((line) => line.includes("Listening for samples"));
      const udp = `udp://127.0.0.1:${/port\W+(\d+)/.exec(line)[1]}`;
      const resource_id = crypto.randomUUID();
      const fan = (name, volume) =>
        forPython(
          sampleOf({ name, volume, resource_id, type: "gauge", message_id: name, timestamp: Date.now() * 1000 }),
        );
      await ceilometer("publish_samples", { url: "notifier://", samples: fan("fan.1", 1.5) });
      await ceilometer("publish_samples", { url: udp, samples: fan("fan.2", 2.5) });
      await ceilometer("send_polled", { samples: fan("fan.3", 3.5), signed_with: SECRET });

      const valueOn = async (name) =>
        (await orzo.request("GET", `/v1/resource/generic/${resource_id}/metric/${name}/measures`)).body[0]?.[2];
      await eventually(() => Promise.all(["fan.1", "fan.2", "fan.3"].map(valueOn))).toEqual([1.5, 2.5, 3.5]);
      const volumesOf = (messages) => messages.map(({ counter_volume }) => counter_volume).sort();
      await eventually(() => volumesOf(kafka.read("ceilometer"))).toEqual([1.5, 2.5, 3.5]);
      // What it published to its own collector came back, and was not sent round again.
      await eventually(async () => (await orzo.request("GET", "/metrics")).body).toMatch(/delivered before"\} 3\n/);
      await eventually(() => volumesOf(receiver.datagrams.map(unpackMessage))).toEqual([1.5, 2.5, 3.5]);
      const { code, stderr } = await orzo.stop();
      expect(code).toBe(0);
      expect(stderr).not.toContain(new URL(broker.url).password);
      expect(stderr).not.toContain("can forge samples");
    });
  });

  test("oslo.messaging reads, and Ceilometer verifies, what notifier:// and rpc:// send", async () => {
    const notifications = ["metering", "event", "billing", "billing.cpu"];
    await ceilometer("listen", { notifications, calls: ["metering", "metering.cpu"] });
    const samples = [sampleOf(), sampleOf({ name: "memory", volume: 512 })];
    const send = (url, batch) => publisherForTest(url, { transportUrl: broker.url })(batch);
    await send("notifier://?policy=drop&max_queue_length=512", { samples, events: [eventOf()] });
    await send("rpc://?per_meter_topic=1", { samples });
    await publisherForTest(`${broker.url.replace("rabbit", "notifier")}?topic=billing&per_meter_topic=1`)({ samples });
    expect(await ceilometer("hear", { count: 6 })).toEqual([
      "billing.cpu: metering.cpu from telemetry.publisher.node1: cpu: valid",
      "billing: metering from telemetry.publisher.node1: cpu memory: valid",
      "event: event from telemetry.publisher.node1: compute.instance.update: valid",
      "metering.cpu: rpc: cpu: valid",
      "metering: metering from telemetry.publisher.node1: cpu memory: valid",
      "metering: rpc: cpu memory: valid",
    ]);
  });

  describe("connections", () => {
    function producerOf(url, queue) {
      const producer = new Producer(parseTransportUrl(url));
      onTestFinished(() => producer.close());
      const messageOf = (text) => ({ exchange: queue, routingKey: queue, body: Buffer.from(text) });
      return (...texts) => producer.send(texts.map(messageOf), new AbortController().signal);
    }

    function consumerOf(url, queue, { handle = () => {}, log = quietLog } = {}) {
      const texts = [];
      const consumer = new Consumer(parseTransportUrl(url), {
        bindings: [{ exchange: queue, routingKey: queue, queue }],
        read: (delivery) => delivery,
        async handle(deliveries) {
          await handle();
          texts.push(...deliveries.map(({ body }) => `${body}`));
        },
        log,
      });
      onTestFinished(() => consumer.stop());
      return Object.assign(consumer, { texts });
    }

    const waitingIn = async (queue) => (await onChannel((channel) => channel.checkQueue(queue))).messageCount;

    test("messages stay with the broker until the handler has taken them", async () => {
      await producerOf(broker.url, "held")("a", "b");
      const handle = vi.fn().mockRejectedValue(new Error("the store is down"));
      const failing = consumerOf(broker.url, "held", { handle });
      await eventually(() => handle.mock.calls.length).toBeGreaterThan(1);
      expect(failing.problem).toBe("the store is down");
      await failing.stop();
      await eventually(() => waitingIn("held")).toBe(2);

      const working = consumerOf(broker.url, "held");
      await eventually(() => working.texts).toEqual(["a", "b"]);
      await working.stop();
      expect(await waitingIn("held")).toBe(0);
    });

    test("a quorum queue made over TLS is used as it is by one who would declare it otherwise", async () => {
      await expect(producerOf(broker.tlsUrl, "sturdy")("a")).rejects.toThrow(/self.signed/);
      await producerOf(`${broker.tlsUrl}&ssl_ca_file=${certificate.cert}&rabbit_quorum_queue=true`, "sturdy")("a");
      await onChannel((channel) => channel.assertQueue("sturdy", { arguments: { "x-queue-type": "quorum" } }));
      const { texts } = consumerOf(broker.url, "sturdy");
      await eventually(() => texts).toEqual(["a"]);
    });

    test("a deleted queue is made again, and what found none is not confirmed", async () => {
      const send = producerOf(broker.url, "gone");
      await send("a");
      await onChannel((channel) => channel.deleteQueue("gone"));
      await expect(send("b")).rejects.toThrow("No queue takes gone");
      await send("b");
      const log = { ...quietLog, info: vi.fn() };
      const { texts } = consumerOf(broker.url, "gone", { log });
      await eventually(() => texts).toEqual(["b"]);
      await onChannel((channel) => channel.deleteQueue("gone"));
      await eventually(() => log.info.mock.calls.length).toBe(2);
      await send("c");
      await eventually(() => texts).toEqual(["b", "c"]);
    });

    test("a refused password is reported, and not logged", async () => {
      const log = { ...quietLog, warn: vi.fn() };
      const consumer = consumerOf(`rabbit://orzo:hunter2@127.0.0.1:${broker.port}`, "locked", { log });
      await eventually(() => consumer.problem).toContain("ACCESS");
      expect(JSON.stringify(log.warn.mock.calls)).toMatch(/^(?!.*hunter2).*127\.0\.0\.1/);
    });

    test("both sides pass a dead broker by, and carry on after a restart", async () => {
      const url = `${broker.url.replace("//", `//127.0.0.1:${await freePort()},`)}?amqp_durable_queues=true`;
      const send = producerOf(url, "lasting");
      let release = () => {};
      const busy = new Promise((resolve) => {
        release = resolve;
      });
      onTestFinished(() => release());
      const handle = vi.fn(() => busy);
      const { texts } = consumerOf(url, "lasting", { handle });
      await send("a");
      await eventually(() => handle.mock.calls.length).toBe(1);

      await broker.kill();
      await expect(send("b")).rejects.toMatchObject({ kind: "unavailable" });
      await broker.start();
      release();
      await send("b");
      await eventually(() => texts).toEqual(["a", "a", "b"]);
    });
  });
});
