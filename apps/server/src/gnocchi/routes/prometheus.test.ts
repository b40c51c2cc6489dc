import protobuf from "protobufjs";
import { compressSync } from "snappy";
import { expect, test } from "vitest";
import { gnocchiForTest } from "../../../test/gnocchi.ts";

const WriteRequest = protobuf
  .parse(`syntax = "proto3";
    message WriteRequest { repeated TimeSeries timeseries = 1; repeated bytes metadata = 3; }
    message TimeSeries { repeated Label labels = 1; repeated Sample samples = 2; repeated bytes histograms = 4; }
    message Label { string name = 1; string value = 2; }
    message Sample { double value = 1; int64 timestamp = 2; }`)
  .root.lookupType("WriteRequest");

const NOON = Date.UTC(2026, 0, 15, 12);
const HEADERS = { "content-type": "application/x-protobuf", "content-encoding": "snappy" };

/** `samples` has a value for each number of minutes before noon. */
const series = (name, samples, labels = {}) => ({
  labels: Object.entries({ __name__: name, job: "node", instance: "a:9100", ...labels }).map(([name, value]) => ({
    name,
    value,
  })),
  samples: Object.entries(samples).map(([minutes, value]) => ({ value, timestamp: NOON - minutes * 60_000 })),
});

const encode = (timeseries) => WriteRequest.encode({ timeseries, metadata: [Buffer.of(8, 1)] }).finish();

async function prometheus() {
  const { core, call } = await gnocchiForTest();
  const post = (body, headers = {}, query = "") =>
    call(`POST /v1/prometheus/write${query}`, body, { ...HEADERS, user: "ann", ...headers });
  const get = async (path) => (await call(`GET /v1/resource/prometheus${path}`, undefined, { user: "ann" })).body;
  return {
    post,
    get,
    stage: core.flow.stage("Prometheus API"),
    write: (timeseries, query) => post(compressSync(encode(timeseries)), {}, query),
    values: async (name) => (await get(`/node@a:9100/metric/${name}/measures`)).map(([, , value]) => value),
  };
}

test("stores every sample of a series that comes in several parts", async () => {
  const { write, values } = await prometheus();
  expect((await write([series("up", { 10: 1 }), series("up", { 5: 0, 0: 0.1 })])).status).toBe(202);
  expect(await values("up")).toEqual([1, 0, 0.1]);
});

test("counts what can't be stored, and stores the rest", async () => {
  const { write, values, stage } = await prometheus();
  const reply = await write([
    series("up", { 15: 1, 10: Number.NaN, 5: Infinity, 99999999: 1 }),
    series("", { 0: 1 }),
    series("up", { 0: 1 }, { job: "j".repeat(257) }),
    { ...series("latency", {}), histograms: [Buffer.of(8, 1)] },
  ]);
  expect(reply).toMatchObject({ status: 202, headers: { "orzo-refused-measures": "6" } });
  expect(await values("up")).toEqual([1]);
  expect(stage).toMatchObject({ received: 7, passed: 1 });
  expect(Object.fromEntries([...stage.refusals].map(([reason, { count }]) => [reason, count]))).toEqual({
    "a staleness marker, or not finite": 2,
    "not between the years 1970 and 2255": 1,
    "its name is missing": 1,
    "its job and instance make no resource id": 1,
    "a native histogram": 1,
  });
});

test("series that differ only in labels replace each other, unless the labels are kept", async () => {
  const { write, values, stage } = await prometheus();
  const both = [series("cpu", { 0: 1 }, { mode: "idle", core: "0" }), series("cpu", { 0: 2 }, { mode: "user" })];
  await write(both);
  expect(await values("cpu")).toEqual([2]);
  expect([...stage.refusals.values()]).toMatchObject([{ reason: "replaced by a series of the same name", count: 1 }]);
  await write(both, "?labels=true");
  expect([await values("cpu@core=0,mode=idle"), await values("cpu@mode=user")]).toEqual([[1], [2]]);
});

test("a target may be a URL, or have no job", async () => {
  const { write, get } = await prometheus();
  await write([series("probe_success", { 0: 1 }, { job: "", instance: "https://example.org/" })]);
  expect(await get("")).toMatchObject([
    { original_resource_id: "none@https:__example.org_", job: "none", instance: "https://example.org/" },
  ]);
});

test("refuses a body that is damaged, too large or of another protocol", async () => {
  const { post } = await prometheus();
  const bytes = encode([series("a", { 0: 1 }), series("b", { 0: 1 })]);
  const refusal = async (...request) => (await post(...request)).body;
  expect(await refusal(bytes)).toMatchObject({ code: 400, description: expect.stringContaining("Snappy") });
  expect(await refusal(compressSync(bytes.subarray(0, -10)))).toMatchObject({
    code: 400,
    description: expect.stringContaining("series 2"),
  });
  expect((await refusal(Buffer.of(0xff, 0xff, 0xff, 0xff, 0x0f, 0))).code).toBe(413);
  const version2 = { "content-type": "application/x-protobuf;proto=io.prometheus.write.v2.Request" };
  expect((await refusal(compressSync(bytes), version2)).code).toBe(415);
});
