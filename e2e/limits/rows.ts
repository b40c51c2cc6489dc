// The limits that a request can reach, each with the request of a given size.
import { randomUUID } from "node:crypto";
import { gzipSync } from "node:zlib";
import protobuf from "protobufjs/minimal.js";
import { compressSync } from "snappy";

export interface Request {
  path: string;
  method?: string;
  /** An object is sent as JSON. */
  body?: string | Buffer | object;
  headers?: Record<string, string>;
}

interface Row {
  what: string;
  limit: number;
  request(size: number): Request;
  /** The status past the limit. Its message must name the limit, or else match `says`. */
  past: number;
  says?: RegExp;
  /** Takes seconds at the limit. */
  costly?: boolean;
}

export const MiB = 1 << 20;
export const START = Math.floor(Date.now() / 86_400_000 - 1) * 86_400;
export const MEASURES = "/v1/resource/generic/host/metric/load/measures";
const BATCH = "/v1/batch/resources/metrics/measures";
const SEARCH = "/v1/search/resource/generic";

export const times = <Item>(count: number, make: (at: number) => Item) =>
  Array.from({ length: count }, (_, at) => make(at));
export const keyed = (count: number, value: unknown, prefix = "k") =>
  Object.fromEntries(times(count, (at) => [prefix + at, value]));
export const post = (path: string, body: Request["body"], headers?: Request["headers"]) => ({ path, body, headers });

const text = (length: number) => "x".repeat(length);
const wrapped = (levels: number, inner, wrap) => times(levels, () => 0).reduce(wrap, inner);
const row = (what: string, limit: number, past: number, request: Row["request"], more: Partial<Row> = {}): Row => ({
  ...{ what, limit, past, request },
  ...more,
});
const costly = { costly: true };

/** Padded with spaces to each size. */
const bodyOf = (what: string, limit: number, path: string, body: unknown, more?: Partial<Row>) =>
  row(`bytes of ${what}`, limit, 413, (size) => post(path, JSON.stringify(body).padEnd(size)), more);

const notification = (payload: unknown, more = {}) => ({
  ...{ event_type: "test.event", message_id: randomUUID(), timestamp: new Date(START * 1000), payload },
  ...more,
});
const notify = (body: Request["body"]) => post("/v1/notifications", body);
const HEARTBEAT = { id: "test-agent", version: "1", startedAt: 0, timeout: 20e6, flow: [] };

const SAMPLE = {
  counter_name: "posted",
  counter_type: "gauge",
  counter_unit: "B",
  counter_volume: 1,
  resource_id: "r",
};
const postSamples = (samples: object[]) => post("/v2/meters/posted", samples);

const requests = [
  bodyOf("a request", MiB, SEARCH, {}),
  bodyOf("a Telemetry request", MiB, "/v2/query/samples", {}),
  bodyOf("a tRPC call", MiB, "/trpc/dashboards.create", { name: "padded" }, { says: /too large/ }),
  bodyOf("measures", 32 * MiB, MEASURES, []),
  bodyOf("collectd's values", 4 * MiB, "/v1/collectd/write", []),
  bodyOf("notifications", 16 * MiB, "/v1/notifications", notification({})),
  bodyOf("posted samples", 8 * MiB, "/v2/meters/posted", [SAMPLE]),
  bodyOf("an agent's samples", 8 * MiB, "/agent/v1/samples", { samples: [] }),
  bodyOf("a heartbeat", 4 * MiB, "/agent/v1/heartbeat", HEARTBEAT),
  row("calls in a tRPC batch", 100, 400, (n) => ({ path: `/trpc/${times(n, () => "session.current")}?batch=1` }), {
    says: /exceeds maximum size/,
  }),
  row("levels of JSON", 200, 400, (n) => notify(notification(wrapped(n - 1, 1, (inner) => [inner])))),
  row("values of JSON", 1_000_000, 413, (n) => notify(notification(times(n - 5, () => 0)))),
  row("keys of a JSON object", 250_000, 413, (n) => notify(notification(keyed(n, 0)))),
  row(
    "values in a body of measures",
    3_000_000,
    413,
    (n) => post(MEASURES, `[${times(Math.ceil((n - 3) / 3), () => '{"timestamp":"now","value":1}')}]`),
    costly,
  ),
];

const lines = (body: string | Buffer, headers?) => post("/v1/influxdb/write?db=generic&precision=s", body, headers);
const pairs = (count: number, prefix: string) => times(count, (at) => `${prefix}${at}=1`).join();

function remoteWrite(labels: number, samples: number) {
  const out = protobuf.Writer.create().uint32(10).fork();
  for (const name of ["__name__", ...times(labels - 1, (at) => `l${at}`)]) {
    out.uint32(10).fork().uint32(10).string(name).uint32(18).string("up").ldelim();
  }
  for (let at = 0; at < samples; at++) {
    out.uint32(18).fork().uint32(9).double(at).uint32(16);
    out.int64(START * 1000 + at).ldelim();
  }
  const headers = { "content-type": "application/x-protobuf", "content-encoding": "snappy" };
  return post("/v1/prometheus/write", compressSync(Buffer.from(out.ldelim().finish())), headers);
}

function collectd(host: string, count: number) {
  const sources = { values: times(count, Number), dsnames: times(count, String), dstypes: times(count, () => "gauge") };
  return post("/v1/collectd/write", [{ host, plugin: "p", type: "t", time: START, ...sources }]);
}

const AGENT_SAMPLE = {
  ...{ name: "polled", type: "gauge", unit: "B", volume: 1, source: "test", resource_id: "r", resource_metadata: {} },
  ...{ user_id: null, project_id: null, timestamp: START * 1e6 },
};

const POINT = [{ timestamp: START, value: 1 }];

const writes = [
  row(
    "metrics in a batch",
    200_000,
    413,
    (n) => post(`${BATCH}?create_metrics=true`, { wide: keyed(n, POINT, "m.f") }),
    costly,
  ),
  row("unpacked bytes of lines", 32 * MiB, 413, (n) => lines(gzipSync("#".padEnd(n)), { "content-encoding": "gzip" })),
  row("lines", 2_000_000, 413, (n) => lines("\n".repeat(n))),
  row(
    "measures in lines",
    2_000_000,
    413,
    (n) =>
      lines(
        times(Math.ceil(n / 10), (at) => `m,host=a ${pairs(Math.min(10, n - 10 * at), "f")} ${START + at}`).join("\n"),
      ),
    costly,
  ),
  row("metrics in lines", 200_000, 413, (n) => lines(times(n, (at) => `m,host=wide f${at}=1`).join("\n")), costly),
  row("resources in lines", 10_000, 413, (n) => lines(times(n, (at) => `m,host=h${at} f=1`).join("\n")), costly),
  row("tags of a line", 256, 400, (n) => lines(`m,host=a,${pairs(n - 1, "t")} f="text"`)),
  row("fields of a line", 10_000, 400, (n) => lines(`m,host=a ${times(n, () => "f=1")}`)),
  row("characters of a line's metric", 255, 400, (n) => lines(`${text(n - 2)},host=a f=1`)),
  row("labels of a series", 256, 400, (n) => remoteWrite(n, 1)),
  row("samples of a series", 1_000_000, 400, (n) => remoteWrite(1, n), costly),
  row("values of a collectd entry", 1000, 400, (n) => collectd("many", n)),
  row("characters of a collectd host", 255, 400, (n) => collectd(text(n), 1)),
  row("notifications", 10_000, 413, (n) => notify(times(n, () => notification({}))), costly),
  row("characters of an event type", 255, 400, (n) => notify(notification({}, { event_type: text(n) }))),
  row("posted samples", 10_000, 400, (n) => postSamples(times(n, () => SAMPLE)), costly),
  row("characters of a sample's resource id", 255, 400, (n) => postSamples([{ ...SAMPLE, resource_id: text(n) }])),
  row("an agent's samples", 5000, 400, (n) => post("/agent/v1/samples", { samples: times(n, () => AGENT_SAMPLE) })),
];

const resource = (body: object) => post("/v1/resource/generic", { id: randomUUID(), ...body });
const resourceType = (attributes: object) => post("/v1/resource_type", { name: randomUUID(), attributes });
const metric = (body: object) => post("/v1/metric", { archive_policy_name: "low", ...body });
const FLAG = { type: "bool", required: false };

const definitions = [
  row("characters of a resource's id", 289, 400, (n) => resource({ id: text(n) })),
  row("characters of a project id", 255, 400, (n) => resource({ project_id: text(n) })),
  row("metrics of a new resource", 10_000, 400, (n) => resource({ metrics: keyed(n, { archive_policy_name: "low" }) })),
  row("characters of a metric's name", 255, 400, (n) => metric({ name: text(n) })),
  row("characters of a unit", 31, 400, (n) => metric({ unit: text(n) })),
  row("attributes of a type", 256, 400, (n) => resourceType(keyed(n, FLAG))),
  row("characters of an attribute's name", 63, 400, (n) => resourceType({ [text(n)]: FLAG }), {
    says: /name x+ is invalid/,
  }),
  row("characters of an attribute", 256, 400, (n) => resourceType({ a: { type: "string", max_length: n } })),
  row("steps of a patch", 1024, 400, (n) => ({
    method: "PATCH",
    path: "/v1/resource_type/patched",
    headers: { "content-type": "application/json-patch+json" },
    body: times(n, (at) => ({ path: "/attributes/a", ...(at % 2 ? { op: "remove" } : { op: "add", value: FLAG }) })),
  })),
  row("granularities of a policy", 32, 400, (n) =>
    post("/v1/archive_policy", { name: "fine", definition: times(n, (at) => ({ granularity: at + 1, points: 9 })) }),
  ),
];

const negated = (levels: number, filter: object) => wrapped(levels, filter, (inner) => ({ not: inner }));
const anyOf = (count: number, field: string) => ({ or: times(count, (at) => ({ "=": { [field]: `${at}` } })) });

const filters = (api: string, search: (filter: object) => Request, field: string) => [
  row(`levels of ${api} filter`, 20, 400, (n) => search(negated(n, { "=": { [field]: "a" } }))),
  row(`conditions of ${api} filter`, 500, 400, (n) => search(anyOf(n, field))),
  row(`values of ${api} filter`, 50_000, 400, (n) => search({ in: { [field]: times(n, String) } })),
];

const HOST = { resource_type: "generic", search: { "=": { id: "host" } } };
const aggregates = (operations: string) => post("/v1/aggregates", { operations, ...HOST });
const LOAD = "(metric load mean)";
const searchMeasures = (test: object) => post(`/v1/search/metric?metric_id=${randomUUID()}`, test);
const usage = (query: string) => ({ path: `/v1/usage?${query}&resource_type=generic&kind=gauge` });
const iso = (seconds: number) => new Date(seconds * 1000).toISOString();

const queries = [
  row("sort keys", 16, 400, (n) => ({ path: `/v1/metric?limit=1${"&sort=name:asc".repeat(n)}` })),
  ...filters("a resource", (filter) => post(SEARCH, filter), "user_id"),
  ...filters("a sample", (filter) => post("/v2/query/samples", { filter }), "user_id"),
  ...filters("an alarm", (filter) => post("/v2/query/alarms", { filter }), "name"),
  row("levels of a filter as text", 20, 400, (n) => post(`${SEARCH}?filter=${"not+".repeat(n)}user_id=a`, "")),
  row("characters of a pattern", 1024, 400, (n) => post(SEARCH, { like: { user_id: "%a".repeat(n).slice(0, n) } })),
  row("simple conditions", 200, 400, (n) => ({ path: `/v2/samples?${"q.field=meter&q.value=a&".repeat(n)}` })),
  row("fields that group statistics", 8, 400, (n) => ({
    path: `/v2/meters/posted/statistics?${times(n, (at) => `groupby=metadata.k${at}`).join("&")}`,
  })),
  row("levels of an aggregate", 64, 400, (n) => aggregates(wrapped(n - 1, LOAD, (inner) => `(abs ${inner})`))),
  row("characters of its words", 255, 400, (n) => aggregates(`(* ${"1.".padEnd(n, "0")} ${LOAD})`)),
  row("names in it", 100, 400, (n) =>
    aggregates(`(metric ${times(n, (at) => `(load${"*".repeat(at)} mean)`).join("")})`),
  ),
  row("levels of a test of measures", 20, 400, (n) => searchMeasures(wrapped(n, { ">": 0 }, (it) => ({ and: [it] })))),
  row("terms of a test of measures", 200, 400, (n) => searchMeasures({ or: times(n - 1, (at) => ({ "=": at })) })),
  row("metrics of a usage report", 20, 400, (n) => usage(`start=-1h&${times(n, (at) => `metric=k${at}`).join("&")}`)),
  row("parts of a usage report", 10_000, 400, (n) =>
    usage(`metric=load&split=hour&start=${iso(START - (n - 1) * 3600)}&stop=${iso(START + 3600)}`),
  ),
];

const RULE = { meter_name: "posted", threshold: 1 };
const LEAF = { type: "threshold", ...RULE };
const alarm = (type: string, rule: object, more = {}) =>
  post("/v2/alarms", { name: randomUUID(), type, [`${type}_rule`]: rule, ...more });
const schedule = (at: number) => ({ name: `${at}`, start: `${at} * * * *`, duration: 60 });

const alarms = [
  row("evaluation periods", 1440, 400, (n) => alarm("threshold", { ...RULE, evaluation_periods: n })),
  row("terms of a rule", 50, 400, (n) =>
    alarm("event", { query: times(n, (at) => ({ field: `traits.t${at}`, value: "a" })) }),
  ),
  row("rules of a composite", 50, 400, (n) => alarm("composite", { or: times(n, () => LEAF) })),
  row("levels of a composite", 8, 400, (n) =>
    alarm(
      "composite",
      wrapped(n, LEAF, (inner) => ({ and: [inner] })),
    ),
  ),
  row("characters of a description", 4096, 400, (n) => alarm("event", {}, { description: text(n) })),
  row("time constraints", 20, 400, (n) => alarm("event", {}, { time_constraints: times(n, schedule) })),
  row("actions of a state", 20, 400, (n) => alarm("event", {}, { ok_actions: times(n, (at) => `log://${at}`) })),
  row("characters of an action", 4096, 400, (n) => alarm("event", {}, { ok_actions: ["log://".padEnd(n, "x")] })),
];

const CHART = { title: "Load", query: { by: "name", name: "load", resources: { type: "generic" } } };
const PIPELINE = "sources: [{name: a, events: ['*'], sinks: [a]}]\nsinks: [{name: a, publishers: ['database://']}]\n";

/** Without Keystone's credentials it has nothing to call. */
const pollster = (name: string, value_attribute = "size") => ({
  ...{ name, sample_type: "gauge", unit: "B", value_attribute },
  ...{ endpoint_type: "image", url_path: "v2/images" },
});
const savePollster = (operation: string) =>
  post("/trpc/pollsters.save", { definition: pollster(randomUUID(), `size | ${operation}`) });

const inConsole = [
  row("charts of a dashboard", 48, 400, (n) =>
    post("/trpc/dashboards.create", { name: "full", charts: times(n, () => CHART) }),
  ),
  row("characters of a pipeline", 262_144, 400, (n) =>
    post("/trpc/pipelines.validate", { kind: "events", text: PIPELINE.padEnd(n, "#") }),
  ),
  row("terms in an expression's chain", 400, 400, (n) => savePollster(`value${"+1".repeat(n - 1)}`)),
  row("operations of an attribute", 50, 400, (n) => savePollster(times(n, () => "value").join(" | "))),
  row("levels of an expression", 100, 400, (n) => savePollster(wrapped(n - 1, "value", (inner) => `[${inner}]`))),
  row(
    "characters of an import of pollsters",
    512 << 10,
    400,
    (n) => post("/trpc/pollsters.import", { text: `${JSON.stringify([pollster("imported")])} `.padEnd(n, "#") }),
    { says: /512 KiB/ },
  ),
];

export const ROWS = [...requests, ...definitions, ...queries, ...alarms, ...inConsole, ...writes];
