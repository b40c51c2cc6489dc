import protobuf from "protobufjs";
import { compressSync } from "snappy";
import { atBothAddresses } from "./metrics.ts";

const point = (v) => [{ timestamp: v.time, value: 1 }];
const search = (v) => ({ "=": { id: v.resource } });

function remoteWrite(v) {
  const writer = protobuf.Writer.create().uint32(10).fork();
  for (const [name, value] of Object.entries({ __name__: "up", job: "node", instance: "a" })) {
    writer.uint32(10).fork().uint32(10).string(name).uint32(18).string(value).ldelim();
  }
  writer.uint32(18).fork().uint32(9).double(1).uint32(16).int64(Date.parse(v.time)).ldelim();
  return compressSync(Buffer.from(writer.ldelim().finish()));
}

export const measures = {
  ...atBothAddresses("GET", "/measures", () => ({})),
  ...atBothAddresses("POST", "/measures", (v) => ({ body: point(v) })),
  ...atBothAddresses("DELETE", "/measures", () => ({ by: "admin", query: { all: true } })),
  "GET /v1/metric/:metric/erasures": async (v) => {
    await v.asAdmin(`DELETE /v1/metric/${v.metric}/measures?start=2020-01-01&stop=2020-01-02`);
    return { by: "admin", effect: "shared" };
  },

  "POST /v1/batch/metrics/measures": (v) => ({ body: { [v.metric]: point(v) } }),
  "POST /v1/batch/resources/metrics/measures": (v) => [
    { body: { [v.resource]: { [v.metricName]: point(v) } } },
    { query: { create_metrics: true }, body: { [v.resource]: { more: point(v) } } },
  ],
  "POST /v1/influxdb/write": (v) => ({
    query: { db: "generic", precision: "ms" },
    body: Buffer.from(`load,host=${v.resource} value=1 ${Date.parse(v.time)}`),
  }),
  "POST /v1/collectd/write": (v) => {
    const sources = { values: [1], dsnames: ["value"], dstypes: ["gauge"] };
    const time = Date.parse(v.time) / 1000;
    return { makesOwn: true, body: [{ host: "web-1", plugin: "users", type: "users", time, ...sources }] };
  },
  "POST /v1/prometheus/write": (v) => ({
    makesOwn: true,
    headers: { "content-type": "application/x-protobuf", "content-encoding": "snappy" },
    body: remoteWrite(v),
  }),

  "POST /v1/search/metric": (v) => ({ effect: "reads", query: { metric_id: v.metric }, body: { ">": 0 } }),
  "POST /v1/aggregates": (v) => {
    const asked = { effect: "reads", query: { details: true } };
    const bySearch = { operations: "(metric * mean)", resource_type: "generic", search: search(v) };
    return [
      { ...asked, body: { operations: `(metric ${v.metric} mean)` } },
      { ...asked, body: bySearch },
      { ...asked, query: { groupby: "user_id", use_history: true }, body: bySearch },
    ];
  },
  "GET /v1/aggregation/metric": (v) => ({ query: { metric: v.metric } }),
  "POST /v1/aggregation/metric": (v) => ({ effect: "reads", body: [v.metric] }),
  "POST /v1/aggregation/resource/:type/metric/:name": (v) => ({
    effect: "reads",
    params: { name: v.metricName },
    query: { groupby: "user_id" },
    body: search(v),
  }),
  "metrics.chart": (v) => ({ input: { metricIds: [v.metric], range: { last: 3_600_000_000 }, columns: 100 } }),
};
