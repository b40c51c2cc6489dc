// Tries the limits of docs/limits.md on one server whose heap is capped.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request as httpRequest } from "node:http";
import { text as textOf } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { basicAuth, type Orzo, startOrzo } from "../support/orzo.ts";
import { keyed, MEASURES, MiB, post, type Request, ROWS, START, times } from "./rows.ts";

const IS_LONG = Boolean(process.env.ORZO_TEST_LONG);
const HEAP_MIB = 512;

const UDP = { "statsd.enabled": true, "statsd.port": 0, "collector.udp_address": "127.0.0.1", "collector.udp_port": 0 };

let orzo: Orzo;

beforeAll(async () => {
  const env = { NODE_OPTIONS: `--max-old-space-size=${HEAP_MIB}` };
  orzo = await startOrzo({ env, settings: { "polling.enabled": false, ...UDP } });
  await orzo.request("POST", "/v1/resource/generic", {
    id: "host",
    metrics: { load: { archive_policy_name: "high" } },
  });
  await orzo.request("POST", "/v1/resource/generic", {
    id: "wide",
    metrics: keyed(20, { archive_policy_name: "low" }),
  });
  await orzo.request("POST", "/v1/resource_type", { name: "patched" });
  await orzo.request("POST", MEASURES, [{ timestamp: START, value: 1 }]);
});

afterAll(() => orzo.dispose());

afterEach(async () => {
  expect(await send(post(MEASURES, [{ timestamp: START, value: 1 }]))).toMatchObject({ status: 202 });
  expect(orzo.output.stderr).not.toMatch(/A (request|procedure) failed/);
});

function open({ path, method = "POST", headers }: Request, length?: number) {
  const usual = { authorization: basicAuth("admin", orzo.password), accept: "application/json" };
  const content = method === "GET" ? {} : { "content-type": "application/json" };
  const size = length === undefined ? {} : { "content-length": length };
  const request = httpRequest(orzo.url + path, {
    method,
    agent: false,
    headers: { ...usual, ...content, ...size, ...headers },
  });
  const reply = once(request, "response").then(async ([it]) => ({ status: it.statusCode, text: await textOf(it) }));
  return { request, reply };
}

/** With `withheld`, only the headers go, so a reply shows that the body was not waited for. */
function send({ body, ...rest }: Request, { withheld = false } = {}) {
  const bytes = typeof body === "object" && !Buffer.isBuffer(body) ? JSON.stringify(body) : body;
  const { request, reply } = open(
    { method: body === undefined ? "GET" : "POST", ...rest },
    Buffer.byteLength(bytes ?? ""),
  );
  if (withheld) request.flushHeaders();
  else request.end(bytes);
  return reply.finally(() => request.destroy());
}

const residentMiB = () => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${orzo.pid}/status`, "utf8"))[1]) >> 10;

/** A long run notes what each request took. */
async function noted<Result>({ annotate }, what: string, run: () => Promise<Result>): Promise<Result> {
  if (!IS_LONG) return run();
  let peak = residentMiB();
  const [started, watch] = [performance.now(), setInterval(() => (peak = Math.max(peak, residentMiB())), 20)];
  const result = await run().finally(() => clearInterval(watch));
  await annotate(`${what}: ${Math.round(performance.now() - started)} ms, ${peak} MiB resident`);
  return result;
}

const brief = ({ status, text }) => `${status} ${text.slice(0, 300)}`;

for (const { what, limit, request, past, says, costly } of ROWS) {
  test(`${what}: ${limit}`, { timeout: 300_000 }, async (context) => {
    const over = request(limit + 1);
    const refusal = await noted(context, "past", () => send(over, { withheld: what.startsWith("bytes of") }));
    expect(refusal.status, brief(refusal)).toBe(past);
    expect(refusal.text.replace(/(?<=\d),(?=\d{3})/g, "")).toMatch(says ?? new RegExp(`\\b${limit}\\b`));
    if (costly && !IS_LONG) return;
    const full = request(limit);
    expect(brief(await noted(context, "at", () => send(full)))).toMatch(/^20\d/);
  });
}

const listOf = (item: string, bytes: number) => `[${`${item},`.repeat(bytes / (item.length + 1) - 9)}${item}]`;
const objectOf = (value: string, count: number) => `{${times(count, (at) => `"k${at.toString(36)}":${value}`)}}`;
const BATCH = "/v1/batch/resources/metrics/measures";

test.for<[string, number, () => Request]>([
  ["empty measures", 413, () => post(MEASURES, listOf("{}", 32 * MiB))],
  ["lists within lists", 400, () => post(MEASURES, "[".repeat(16 * MiB) + "]".repeat(16 * MiB))],
  ["metrics without measures", 413, () => post(BATCH, `{"host": ${objectOf("[]", 2_800_000)}}`)],
  ["floats in a notification", 413, () => post("/v1/notifications", listOf("1.0", 16 * MiB))],
  ["collectd's types", 400, () => post("/v1/collectd/write", `[{"dstypes": ${listOf("0", 1.9 * MiB)}}]`)],
])("a body that would swell in memory is refused: %s", async ([, status, request], context) => {
  const made = request();
  expect((await noted(context, "refused", () => send(made))).status).toBe(status);
});

test("a body of unknown size is refused once it passes the limit", async () => {
  const { request, reply } = open({ path: "/v1/collectd/write" });
  request.write(" ".repeat(4 * MiB + 1));
  expect((await reply).status).toBe(413);
  request.destroy();
});

test("tRPC reads no form, whose size it would not limit", async () => {
  const form = post("/trpc/session.signIn", "--x--", { "content-type": "multipart/form-data; boundary=x" });
  expect((await send(form, { withheld: true })).status).toBe(415);
});

test("a name of megabytes is not copied for each of collectd's values", async () => {
  const sources = { values: times(1000, Number), dsnames: times(1000, String), dstypes: times(1000, () => "gauge") };
  const entry = { host: "many", plugin: "p/".repeat(1.9 * MiB), type: "t", time: START, ...sources };
  expect((await send(post("/v1/collectd/write", [entry]))).status).toBe(204);
});

if (IS_LONG) {
  test("packed writes that would not fit in memory together are all stored", { timeout: 300_000 }, async (context) => {
    const fields = times(10, (at) => `f${at}=1`);
    const body = gzipSync(times(200_000, (at) => `m,host=a ${fields} ${START + (at % 100)}`).join("\n"));
    const write = post("/v1/influxdb/write?db=generic&precision=s", body, { "content-encoding": "gzip" });
    const replies = await noted(context, "all", () => Promise.all(times(10, () => send(write))));
    expect(replies.map(({ status }) => status)).toEqual(times(10, () => 204));
  });

  test("points in an answer: 2000000, also many at once; values computed: 100000000", {
    timeout: 300_000,
  }, async (context) => {
    const first = START - 2_000_000;
    await send(post("/v1/archive_policy", { name: "seconds", definition: [{ granularity: 1, timespan: "35 days" }] }));
    const { id } = JSON.parse((await send(post("/v1/metric", { archive_policy_name: "seconds" }))).text);
    for (let from = first; from <= START; from += 666_667) {
      await send(
        post(
          `/v1/metric/${id}/measures`,
          times(666_667, (at) => ({ timestamp: from + at, value: at % 977 })),
        ),
      );
    }
    const ask = async (start: number, operations = `(metric ${id} mean)`) =>
      brief(await send(post(`/v1/aggregates?start=${start}`, { operations })));
    const inSteps = (steps: number) =>
      `(resample max 1d ${"(abs ".repeat(steps)}(metric ${id} mean)${")".repeat(steps)})`;

    expect(await noted(context, "past", () => ask(first))).toMatch(/^413 .* 2000000 points/);
    const replies = await noted(context, "six at", () => Promise.all(times(6, () => ask(first + 1))));
    for (const reply of replies) expect(reply).toMatch(/^200/);
    expect(await noted(context, "values past", () => ask(first, inSteps(50)))).toMatch(/^413 .* 100000000 values/);
    expect(await noted(context, "values below", () => ask(first, inSteps(46)))).toMatch(/^200/);
  });
}

test.for<[string, string, Buffer]>([
  ["statsd", "its name is over 255 characters", Buffer.from(`${"x".repeat(65_503)}:1|c`)],
  ["samples", "unreadable message", Buffer.alloc(65_507, 0x91)],
])("the largest datagram for %s is counted: %s", async ([name, reason, datagram]) => {
  const listening = new RegExp(`"port":(\\d+),"msg":"Listening for ${name}"`);
  await expect.poll(() => orzo.output.stderr).toMatch(listening);
  const socket = createSocket("udp4");
  socket.send(datagram, Number(listening.exec(orzo.output.stderr)[1]), "127.0.0.1", () => socket.close());
  await expect.poll(async () => (await send({ path: "/metrics" })).text).toContain(reason);
});

test("headers: 16 KiB", async () => {
  const withHeader = (length: number) => send({ path: "/healthcheck", headers: { padding: "x".repeat(length) } });
  expect([(await withHeader(16_000)).status, (await withHeader(16_384)).status]).toEqual([200, 431]);
});

test("large bodies wait while stalled ones hold the room for them, and small ones go on", async () => {
  const stalled = times(4, () => open({ path: MEASURES, headers: { expect: "100-continue" } }, 32 * MiB));
  for (const { reply } of stalled) reply.catch(() => {});
  await Promise.all(stalled.map(({ request }) => once(request, "continue")));
  const small = async () => expect((await send(post(MEASURES, "[]"))).status).toBe(202);
  await small();

  const [sized, chunked] = [2 * MiB, undefined].map((length) => open({ path: MEASURES }, length));
  for (const { request } of [sized, chunked]) request.write("[]".padEnd(2 * MiB), () => request.end());
  for (let round = 0; round < 20; round++) await small();
  expect(await Promise.race([sized.reply, chunked.reply, small().then(() => "waiting")])).toBe("waiting");

  for (const { request } of stalled) request.destroy();
  expect([(await sized.reply).status, (await chunked.reply).status]).toEqual([202, 202]);
});

test("a fill over all time costs only the points that there are", async () => {
  const body = { operations: "(metric load mean)", resource_type: "generic", search: { "=": { id: "host" } } };
  const { status, text } = await send(post("/v1/aggregates?start=0&stop=2255-01-01&granularity=1&fill=0", body));
  expect([status, text.length < 1000]).toEqual([200, true]);
});

test("wrong passwords for one name: 10 a minute", async () => {
  const signIn = (at: number) => send(post("/trpc/session.signIn", { name: "nobody", password: `wrong-${at}` }));
  const statuses = (await Promise.all(times(11, signIn))).map(({ status }) => status);
  expect(statuses.sort()).toEqual([...times(10, () => 401), 429]);
});
