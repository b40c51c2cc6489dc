import { createSocket } from "node:dgram";
import { once } from "node:events";
import { Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { basicAuth, runOrzo } from "./support/orzo.ts";
import { orzoForTest, scratchFolder } from "./support/vitest.ts";

const QUIET = { "auth.mode": "basic", "polling.enabled": false };
const STATSD = { ...QUIET, "statsd.enabled": true, "statsd.port": 0, "statsd.creator": "admin" };

async function total(orzo, resource, metric) {
  const path = `/v1/resource/generic/${resource}/metric/${encodeURIComponent(metric)}/measures?aggregation=sum`;
  const { status, body } = await orzo.request("GET", path);
  return status === 200 ? body.reduce((sum, [, , value]) => sum + value, 0) : undefined;
}

async function udpSocket() {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  onTestFinished(() => socket.close());
  await once(socket, "listening");
  return socket;
}

async function sendToStatsd(orzo, text) {
  await expect.poll(() => orzo.output.stderr).toContain("Listening for statsd");
  const port = Number(/"port":(\d+),"msg":"Listening for statsd"/.exec(orzo.output.stderr)[1]);
  const socket = await udpSocket();
  await new Promise((sent) => socket.send(text, port, "127.0.0.1", sent));
}

test("InfluxDB's lines may come gzipped, in chunks that end anywhere", async () => {
  const orzo = await orzoForTest({ settings: QUIET });
  const headers = { authorization: basicAuth("admin") };
  const ping = await fetch(`${orzo.url}/v1/influxdb/ping`, { method: "HEAD", headers });
  expect([ping.status, ping.headers.get("x-influxdb-version")]).toEqual([204, expect.stringContaining("Orzo")]);

  const post = (body, more) =>
    fetch(`${orzo.url}/v1/influxdb/write?db=generic&precision=s`, {
      ...{ method: "POST", body, duplex: "half" },
      headers: { ...headers, ...more },
    });
  const chunks = (...texts) => Readable.from(texts.map((text) => Buffer.from(text)));
  expect((await post(chunks("m,host=a f=1", "0 1768478400\nm,ho", "st=a f=5 1768478401"))).status).toBe(204);
  const gzipped = chunks("m,host=a f=100 1768478402").pipe(createGzip());
  expect((await post(gzipped, { "content-encoding": "gzip" })).status).toBe(204);
  expect(await total(orzo, "a", "m.f")).toBe(115);
});

test("statsd flushes after its delay", async () => {
  const orzo = await orzoForTest({ settings: { ...STATSD, "statsd.flush_delay": "50ms" } });
  await sendToStatsd(orzo, "hits:3|c|@0.5\nnonsense\nhits:1|c");
  await expect.poll(() => total(orzo, "statsd", "hits|c")).toBe(7);
});

test("statsd flushes at shutdown", async () => {
  const dataDir = scratchFolder();
  const orzo = await orzoForTest({ dataDir, settings: { ...STATSD, "statsd.flush_delay": "1h" } });
  await sendToStatsd(orzo, "hits:4|c");
  expect(await total(orzo, "statsd", "hits|c")).toBeUndefined();
  expect((await orzo.stop()).code).toBe(0);
  expect(await total(await orzoForTest({ dataDir, settings: QUIET }), "statsd", "hits|c")).toBe(4);
});

test("a statsd port that is taken stops the start, with the settings to check", async () => {
  const { port } = (await udpSocket()).address();
  const settings = ["--set", "statsd.enabled=true", "--set", `statsd.port=${port}`];
  const { code, stderr } = await runOrzo(["serve", "--port", "0", "--data-dir", scratchFolder(), ...settings]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/Cannot listen for statsd: .*EADDRINUSE.*statsd\.port/)]);
});
