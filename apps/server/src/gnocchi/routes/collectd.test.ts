import { expect, test } from "vitest";
import { gnocchiForTest } from "../../../test/gnocchi.ts";

const NOON = Date.UTC(2026, 0, 15, 12) / 1000;

/** `identifier` is collectd's: PLUGIN-INSTANCE/TYPE-INSTANCE. */
function valueList(identifier, dstype, sources, changes = {}) {
  const [[plugin, plugin_instance = ""], [type, type_instance = ""]] = identifier
    .split("/")
    .map((part) => part.split("-"));
  const [dsnames, values] = [Object.keys(sources), Object.values(sources)];
  const names = { host: "web-1", plugin, plugin_instance, type, type_instance };
  return { values, dstypes: values.map(() => dstype), dsnames, time: NOON, interval: 10, ...names, ...changes };
}

async function collectd() {
  const { core, call } = await gnocchiForTest();
  const get = async (path) => (await call(`GET /v1${path}`, undefined, { user: "ann" })).body;
  return {
    get,
    stage: core.flow.stage("collectd API"),
    write: (body, query = "") => call(`POST /v1/collectd/write${query}`, body, { user: "ann" }),
    metrics: async () =>
      (await core.database.queries.metric.findMany()).map(({ name, kind, unit }) => [name, kind, unit]).sort(),
  };
}

test("values get readable names, with their kinds and units", async () => {
  const { write, metrics, get } = await collectd();
  const reply = await write([
    valueList("load/load", "gauge", { shortterm: 0.5 }),
    valueList("cpu-0/percent-idle", "gauge", { value: 90 }),
    valueList("interface-eth0/if_octets", "derive", { rx: 1, tx: 2 }),
    valueList("memory/memory-used", "gauge", { value: 3 }),
    valueList("tail/absolute-logins", "absolute", { value: 4 }),
  ]);
  expect(reply.status).toBe(204);
  expect(await metrics()).toEqual([
    ["cpu.percent.idle@instance=0", "gauge", "%"],
    ["interface.if_octets.rx@instance=eth0", "cumulative", "B"],
    ["interface.if_octets.tx@instance=eth0", "cumulative", "B"],
    ["load.shortterm", "gauge", null],
    ["memory.used", "gauge", "B"],
    ["tail.absolute.logins", "delta", null],
  ]);
  expect(await get("/resource/collectd/web-1/metric/load.shortterm/measures")).toEqual([
    ["2026-01-15T12:00:00+00:00", 300, 0.5],
  ]);
});

test("a sender's rates are gauges, apart from the counters", async () => {
  const { write, metrics } = await collectd();
  await write([valueList("disk/disk_octets", "derive", { read: 0.5 })], "?rates=true");
  expect(await metrics()).toEqual([["disk.disk_octets.read.rate", "gauge", "B/s"]]);
});

test("what no metric can hold is counted, and the rest is stored", async () => {
  const { write, stage } = await collectd();
  await write([
    valueList("load/load", "gauge", { shortterm: null, midterm: 1 }),
    valueList(`${"p".repeat(300)}/gauge`, "gauge", { value: 1 }),
    valueList("load/load", "gauge", { longterm: 1 }, { time: -1 }),
    { labels: { alertname: "collectd_load" }, annotations: { summary: "high" } },
  ]);
  expect(stage).toMatchObject({ received: 5, passed: 1 });
  expect(stage.refusals.size).toBe(4);
});

test.each([
  [Buffer.from("PUTVAL web-1/load/load interval=10 1:1:1:1"), "Format"],
  [{}, "must be a list"],
  [
    [valueList("load/load", "gauge", { value: 1 }), valueList("load/load", "gauge", { value: "1" })],
    "Entry 2: values.0",
  ],
  [[valueList("load/load", "gauge", { value: 1 }, { dsnames: [] })], "of one length"],
])("a malformed write names its fault and stores nothing, case %#", async (body, cause) => {
  const { write, metrics } = await collectd();
  const reply = await write(body);
  expect([reply.status, JSON.stringify(reply.body)]).toEqual([400, expect.stringContaining(cause)]);
  expect(await metrics()).toEqual([]);
});
