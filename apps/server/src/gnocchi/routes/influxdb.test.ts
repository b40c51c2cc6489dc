import { gzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { describeDialects, gnocchiForTest } from "../../../test/gnocchi.ts";

const NOON = Date.UTC(2026, 0, 15, 12) / 1000;
const TEXT = { "content-type": "text/plain" };

async function influxdb(dialect) {
  const { core, call } = await gnocchiForTest(dialect);
  await call("POST /v1/influxdb/query?q=create+database+influxdb");
  return {
    core,
    call,
    write: (body, headers = {}, query = "") => call(`POST /v1/influxdb/write${query}`, body, { ...TEXT, ...headers }),
    async values(resource, metric, user = "admin") {
      const path = `/v1/resource/generic/${resource}/metric/${encodeURIComponent(metric)}/measures`;
      return (await call(`GET ${path}`, undefined, { user })).body.map(([, , value]) => value);
    },
  };
}

describeDialects("InfluxDB's writes", (dialect) => {
  test("racing first writes create each resource and metric once", async () => {
    const { write, values, call } = await influxdb(dialect);
    const replies = await Promise.all([1, 2, 3, 4].map((n) => write(`m,host=a shared=5,own${n}=${n}`)));
    expect(replies.map((reply) => reply.status)).toEqual([204, 204, 204, 204]);
    expect(Object.keys((await call("GET /v1/resource/influxdb/a")).body.metrics)).toHaveLength(5);
    expect([await values("a", "m.shared"), await values("a", "m.own3")]).toEqual([[5], [3]]);
  });

  test("known metrics cost one transaction, and a deleted resource comes back", async () => {
    const { core, write, values, call } = await influxdb(dialect);
    const lines = (value) => Array.from({ length: 20 }, (_, n) => `m,host=h${n} f=${value},g=1`).join("\n");
    await write(lines(1));
    const transaction = vi.spyOn(core.database, "transaction");
    await write(lines(2));
    expect(transaction).toHaveBeenCalledTimes(1);
    await call("DELETE /v1/resource/generic/h7");
    await write(lines(3));
    expect(await values("h7", "m.f")).toEqual([3]);
  });
});

test("takes gzip, a precision, another resource tag and files saved on Windows", async () => {
  const { write, values } = await influxdb();
  const line = (minutes, value) => `disk,vm=a,path=/var,host=h used=${value}i,fs="xfs" ${NOON - minutes * 60}\r\n`;
  const headers = { "x-gnocchi-influxdb-tag-resource-id": "vm" };
  const reply = await write(gzipSync(line(15, 1)), { ...headers, "content-encoding": "gzip" }, "?precision=s");
  expect(reply).toMatchObject({ status: 204, headers: { "orzo-refused-measures": "1" } });
  await write(`\uFEFF${line(10, 2)}`, headers, "?precision=s");
  await write(Buffer.from(`\uFEFF${line(5, 3)}`, "utf16le"), headers, "?precision=s");
  expect(await values("a", "disk.used@host=h,path=_var")).toEqual([1, 2, 3]);
});

test.each([
  ["m,host=a f=oops", "line", "the field f is oops"],
  ["m f=1", "key", "Unable to find key `host' in tags"],
  ["m,host=a/b f=1", "line", "the tag host: '/' is not supported in resource id"],
  [`m,host=a,k=${"v".repeat(250)} f=1`, "line", "the metric's name m.f@k=vvv"],
  ["m,host=caf\xe9 f=1", "line", "it is not UTF-8"],
])("a malformed line is named, and nothing is stored: %$", async (line, detail, problem) => {
  const { core, write, call } = await influxdb();
  const { status, body } = await write(Buffer.from(`m,host=a f=1\n${line}`, "latin1"));
  const reason = expect.stringContaining(`Unable to parse line 2: ${problem}`);
  expect([status, body.description]).toEqual([400, { cause: "Value error", detail, reason }]);
  expect((await call("GET /v1/resource/generic")).body).toEqual([]);
  expect([...core.flow.stage("InfluxDB API").refusals.values()]).toMatchObject([{ example: reason }]);
});

test("refuses what it can't unpack or place", async () => {
  const { write, call } = await influxdb();
  const gzip = { "content-encoding": "gzip" };
  expect((await write("m,host=a f=1", gzip)).status).toBe(400);
  expect((await write(gzipSync(Buffer.alloc(33 << 20, "\n")), gzip)).status).toBe(413);
  expect((await write("m,host=a f=1", { "content-encoding": "br" })).status).toBe(415);
  expect((await write("m,host=a f=1", {}, "?precision=d")).status).toBe(400);
  expect((await write("m,host=a f=1", {}, "?db=nope")).status).toBe(404);
  expect((await write(Array.from({ length: 10_001 }, (_, n) => `m,host=${n} f=1`).join("\n"))).status).toBe(413);
  await call("DELETE /v1/archive_policy_rule/default");
  expect((await write("m,host=a f=1")).text).toContain("no archive policy rule found matching the metric name m.f");
  expect((await call("GET /v1/resource/generic")).body).toEqual([]);
});

test("a member writes to their own resources only, and creates no database", async () => {
  const { write, values, call } = await influxdb();
  const id = "6f0c5d1e-8a57-4d0b-9d53-1f2b7c9e4a10";
  await write(`m,host=${id} f=1`, { user: "ann" });
  expect((await write(`m,host=${id} f=2`, { user: "bob" })).status).toBe(403);
  expect((await write(`m,host=${id} g=2`, { user: "bob" })).status).toBe(404);
  expect(await values(id, "m.f", "ann")).toEqual([1]);
  expect((await call("POST /v1/influxdb/query?q=create+database+x", undefined, { user: "ann" })).status).toBe(403);
});

test("creates a database from a form, as Telegraf asks, any number of times", async () => {
  const { call } = await influxdb();
  const form = { "content-type": "application/x-www-form-urlencoded" };
  for (const q of ['CREATE DATABASE "tele graf"', 'create database "tele graf" WITH DURATION 1d;']) {
    expect((await call("POST /v1/influxdb/query", String(new URLSearchParams({ q })), form)).status).toBe(204);
  }
  expect((await call("GET /v1/resource_type/tele%20graf")).status).toBe(200);
});
