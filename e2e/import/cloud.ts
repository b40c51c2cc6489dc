// A small cloud to put in Gnocchi, and the questions that both sides must answer alike.
import { expect } from "vitest";
import { difference } from "../support/answers.ts";
import { basicAuth } from "../support/orzo.ts";

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

/** Of a day last week. */
export const NOON = Math.floor(Date.now() / DAY) * DAY - 10 * DAY + 12 * HOUR;

export const iso = (time) => new Date(time).toISOString().slice(0, 19);

export function clientOf(url, headers = { authorization: basicAuth("admin") }) {
  async function send(method, path, body, more = {}) {
    const reply = await fetch(`${url}/v1/${path}`, {
      method,
      headers: { accept: "application/json", "content-type": "application/json", ...headers, ...more },
      body: JSON.stringify(body),
    });
    const text = await reply.text();
    expect(reply.status, `${url} ${method} ${path}: ${text}`).toBeLessThan(300);
    return { body: text && JSON.parse(text), next: /<[^>]*\/v1\/([^>]*)>/.exec(reply.headers.get("link"))?.[1] };
  }
  /** Follows a list's pages. */
  async function call(method, path, body, more) {
    const { body: page, next } = await send(method, path, body, more);
    return next ? [...page, ...(await call(method, next, body, more))] : page;
  }
  return call;
}

const item = (granularity, points) => ({ granularity, points });

const POLICIES = [
  // Orzo has one of this name too.
  { name: "low", definition: [item(600, 300), item(3600, 48)], aggregation_methods: ["mean", "max"] },
  {
    name: "billing",
    back_window: 1,
    definition: [item(300, 200), item(3600), item(86_400, 400)],
    aggregation_methods: ["mean", "sum", "min", "max", "count", "std", "first", "last", "rate:mean", "rate:sum"],
  },
  { name: "ranks", definition: [item(420, 100), item(3600)], aggregation_methods: ["median", "95pct", "rate:max"] },
  { name: "ceilometer-low-rate", definition: [item(300, 8640)], aggregation_methods: ["mean", "rate:mean"] },
];

const SERVER_TYPE = {
  name: "server",
  attributes: {
    flavor: { type: "string", required: true, min_length: 1, max_length: 20 },
    host: { type: "string", required: false },
    cores: { type: "number", required: false, min: 0 },
    image: { type: "uuid", required: false },
    public: { type: "bool", required: false },
    launched_at: { type: "datetime", required: false },
  },
};

/** `cpu` is polled once in each of its buckets, and the others several times. */
const SERIES = {
  cpu: { policy: "ceilometer-low-rate", unit: "ns", every: 5 * MINUTE, at: (n) => n * 1e9 + (n % 7) * 1e7 },
  memory: { policy: "billing", unit: "MB", every: 100_000, at: (n) => 512 + ((n * 37) % 101) / 3 },
  load: { policy: "low", every: 4 * MINUTE, at: (n) => Math.sin(n) },
  latency: { policy: "ranks", unit: "ms", every: 3 * MINUTE, at: (n) => ((n * 7919) % 1000) / 7 },
};

/** The measures from `start` up to `stop`. A time always has the same value. */
function measuresOf(name, start, stop) {
  const { every, at } = SERIES[name];
  const first = Math.ceil(start / every);
  return Array.from({ length: Math.ceil(stop / every) - first }, (_, n) => ({
    timestamp: iso((first + n) * every),
    value: at(first + n - Math.floor(NOON / every) + 5000),
  }));
}

export const post = (call, metrics, start, stop) =>
  call(
    "POST",
    "batch/metrics/measures",
    Object.fromEntries(metrics.map(({ id, name }) => [id, measuresOf(name, start, stop)])),
  );

export const metricsOf = ({ metrics }) => Object.entries(metrics).map(([name, id]) => ({ id, name }));

export function addServer(call, id, names, fields = {}) {
  const metrics = names.map((name) => [name, { archive_policy_name: SERIES[name].policy, unit: SERIES[name].unit }]);
  const server = { id, project_id: "red", flavor: "small", started_at: iso(NOON - 3 * DAY), ...fields };
  return call("POST", "resource/server", { ...server, metrics: Object.fromEntries(metrics) });
}

/** Leaves the measures, which end a little after `NOON`, for Gnocchi to process. */
export async function fill(call, until) {
  for (const policy of POLICIES) await call("POST", "archive_policy", policy);
  await call("POST", "archive_policy_rule", { name: "default", metric_pattern: "*", archive_policy_name: "billing" });
  await call("POST", "archive_policy_rule", { name: "cpu", metric_pattern: "cpu*", archive_policy_name: "ranks" });
  await call("POST", "resource_type", SERVER_TYPE);

  const image = "0a7a15ff-aa13-4ac2-897c-9bdf30ce1111";
  const details = {
    user_id: "bob",
    host: "nœud 1",
    cores: 1.5,
    image,
    public: false,
    launched_at: "2024-03-01T10:00:00.123456",
  };
  const web = await addServer(call, "web", Object.keys(SERIES), details);
  const db = await addServer(call, "5b7ebe90-4ad2-4c83-ad2c-f6344884ab70", ["cpu", "memory"], { project_id: "blue" });
  const old = await addServer(call, "old", ["load"], { user_id: "ann" });
  for (const change of [
    { flavor: "large" },
    { user_id: null, host: "" },
    { flavor: "small", public: true },
    { project_id: "blue" },
  ])
    await call("PATCH", `resource/server/${web.id}`, change);
  await call("PATCH", `resource/server/${old.id}`, { ended_at: iso(NOON - DAY) });
  for (const id of ["a", "b", "c"])
    await call("POST", "resource/generic", { id }, { authorization: basicAuth("eve:green") });
  const loose = await call("POST", "metric", { archive_policy_name: "low" });
  await call("POST", "metric", { name: "empty", archive_policy_name: "ranks" }, { authorization: basicAuth("eve") });

  await post(call, [web, db].flatMap(metricsOf), NOON - 2 * DAY, until);
  await post(call, [...metricsOf(old), { id: loose.id, name: "load" }], NOON - 3 * DAY, NOON - DAY);
  return { web, db, old };
}

const sorted = (list, key) => list.toSorted((a, b) => key(a).localeCompare(key(b)));
const tidyPolicy = (policy) => ({ ...policy, aggregation_methods: policy.aggregation_methods.toSorted() });
const byRevision = (list) => sorted(list, (one) => `${one.id} ${one.revision_start}`);

/** Lists that Gnocchi gives in no particular order are sorted. Orzo has more policies. */
const LISTS = [
  [
    "GET",
    "archive_policy",
    undefined,
    (all) => POLICIES.map(({ name }) => tidyPolicy(all.find((one) => one.name === name))),
  ],
  ["GET", "archive_policy_rule"],
  ["GET", "resource_type", undefined, (all) => sorted(all, ({ name }) => name)],
  ["GET", "resource/generic"],
  ["GET", "resource/server?history=true&sort=id:asc", undefined, byRevision],
  ["POST", "search/resource/server?history=true&sort=id:asc", { "=": { flavor: "large" } }, byRevision],
  ["GET", "metric", undefined, (all) => all.map((one) => ({ ...one, archive_policy: tidyPolicy(one.archive_policy) }))],
];

const QUERIES = [
  ["aggregates?groupby=project_id&granularity=3600", "(aggregate sum (metric memory max))"],
  ["aggregates?groupby=flavor&groupby=id&granularity=300", "(/ (metric cpu rate:mean) 3e9)"],
  ["aggregates?granularity=300", "(resample mean 7200 (metric cpu mean))"],
].map(([path, operations]) => [
  "POST",
  path,
  { operations, resource_type: "server", search: { "!=": { flavor: "" } } },
]);

function questionsAbout({ id, archive_policy: { aggregation_methods } }) {
  const paths = aggregation_methods.map((method) => `metric/${id}/measures?refresh=true&aggregation=${method}`);
  const resampled = `${paths[0]}&granularity=3600&resample=21600&start=${iso(NOON - DAY)}`;
  return [...paths, ...(aggregation_methods.includes("max") ? [resampled] : [])].map((path) => ["GET", path]);
}

/** Asks Gnocchi once. What it returns lists where Orzo answers otherwise. */
export async function answersOf(gnocchi, { only = () => true, lists = true } = {}) {
  const metrics = (await gnocchi("GET", "metric")).filter(only);
  const questions = [...metrics.flatMap(questionsAbout), ...(lists ? [...LISTS, ...QUERIES] : [])];
  const ask = async (call, [method, path, body, tidy = (answer) => answer]) => tidy(await call(method, path, body));
  const answers = [];
  for (const question of questions) answers.push(await ask(gnocchi, question));
  return async (orzo, tolerance) => {
    const found = [];
    for (const [at, question] of questions.entries()) {
      // What is worked out from the stored values may be rounded otherwise.
      const isStored = question[0] === "GET" && !question[1].includes("resample");
      found.push(difference(await ask(orzo, question), answers[at], question[1], isStored ? tolerance : undefined));
    }
    return found.filter(Boolean);
  };
}
