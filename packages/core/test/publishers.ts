import { execFileSync, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { eventually, freePort } from "../../../scripts/lib/loopback.mjs";
import { parseJson } from "../src/expression/index.ts";
import { publishersPlugin } from "../src/pipeline/publishers/index.ts";

export const SECRET = "sécret";
export const NOON = Date.UTC(2026, 0, 15, 12) * 1000;
export const quietLog = { debug() {}, info() {}, warn() {}, error() {} };

/** JSON whose values Python and JavaScript print differently, or sort differently. */
export const AWKWARD = String.raw`{"name": "café ☁ 𝄞", "ratio": 1.0, "count": 1, "tiny": 1e-07, "huge": 1e+16, "zero": -0.0,
  "sum": 0.30000000000000004, "long": 18446744073709551615, "debt": -40000, "on": true, "none": null, "empty": {},
  "10": 1, "9": 2, "￮": 3, "𝄞": 4, "flavor": {"ram": 512.0, "extra": {"message_signature": "kept"}},
  "ips": [{"z": "it's", "a": ["é\n\\", "\"'", 2.0, null, false], "": {}}, []]}`;

export const sampleOf = (changes = {}) => ({
  ...{ name: "cpu", type: "cumulative", unit: "ns", volume: 1.5, user_id: null, project_id: "p1", resource_id: "vm-1" },
  ...{ timestamp: NOON + 250, resource_metadata: parseJson(AWKWARD), source: "openstack", message_id: "m1" },
  ...changes,
});

export const eventOf = (changes = {}) => ({
  ...{
    message_id: "e1",
    event_type: "compute.instance.update",
    generated: NOON,
    raw: { payload: { state: "actif é" } },
  },
  traits: [
    { name: "host", type: "text", value: "nœud" },
    { name: "vcpus", type: "int", value: 2 },
    { name: "factor", type: "float", value: 1 },
    { name: "launched_at", type: "datetime", value: NOON - 1 },
  ],
  ...changes,
});

/** Returns what sends a batch through the URL's publisher and gives each refused item with the cause. */
export function publisherForTest(url, { log = quietLog, ...settings } = {}) {
  const { publishers } = publishersPlugin({ secret: SECRET, hostName: "node1", ...settings }).setup();
  const publisher = publishers.find(({ schemes }) => schemes.includes(url.split(":")[0])).create(url, { log });
  onTestFinished(() => publisher.close?.());
  return async (batch, signal = new AbortController().signal) => {
    const refused = [];
    await publisher.publish({ samples: [], events: [], ...batch }, signal, (...refusal) => refused.push(refusal));
    return refused;
  };
}

export async function udpReceiver() {
  const datagrams = [];
  const socket = createSocket("udp4").on("message", (datagram) => datagrams.push(datagram));
  await once(socket.bind(0, "127.0.0.1"), "listening");
  onTestFinished(() => void socket.close());
  return { url: `udp://127.0.0.1:${socket.address().port}/`, datagrams };
}

/** Answers with its `status`, or what that gives for the body, or never if it is null. */
export async function httpReceiver(tls) {
  const receiver = { requests: [], status: 200, address: "" };
  const answer = async (request, reply) => {
    const body = await text(request);
    receiver.requests.push({ url: request.url, headers: request.headers, body });
    const status = typeof receiver.status === "function" ? receiver.status(body) : receiver.status;
    if (status) reply.writeHead(status, { location: request.url }).end();
  };
  const server = tls ? createSecureServer(tls, answer) : createServer(answer);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  receiver.address = `127.0.0.1:${server.address().port}`;
  return receiver;
}

/** librdkafka's mock broker, and a way to read a topic of JSON with kcat. */
export async function mockKafka() {
  // With mock brokers librdkafka ignores the list of real ones, which kcat still asks for.
  const mock = spawn("kcat", [
    "-P",
    "-b",
    `127.0.0.1:${await freePort()}`,
    "-X",
    "test.mock.num.brokers=1",
    "-t",
    "idle",
  ]);
  onTestFinished(() => void mock.kill("SIGKILL"));
  let log = "";
  mock.stderr.on("data", (text) => {
    log += text;
  });
  const broker = await eventually(() => /replaced with (127\.0\.0\.1:\d+)\s/.exec(log)[1]);
  const read = (topic) =>
    execFileSync("kcat", ["-C", "-b", broker, "-t", topic, "-e", "-q", "-X", "fetch.wait.max.ms=10"], {
      encoding: "utf8",
      maxBuffer: 8 << 20,
    })
      .trimEnd()
      .split("\n")
      .map(parseJson);
  return { broker, read };
}
