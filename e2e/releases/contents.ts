// What a release's data folder holds. Each part returns the questions that read it back.
import { eventually } from "../../scripts/lib/loopback.mjs";
import { basicAuth } from "../support/orzo.ts";
import type { Question } from "./read.ts";

type Call = (line: string, body?: unknown) => Promise<ReturnType<typeof JSON.parse>>;

/** Counts from the first start. */
export const hour = (hours: number): string => new Date(Date.UTC(2026, 0, 15, 12) + hours * 3_600_000).toISOString();

const micros = (hours: number) => Date.parse(hour(hours)) * 1000;
const reading = (...paths: string[]): Question[] => paths.map((path) => ({ ask: `GET ${path}` }));
const trpc = (procedure: string, input: unknown) =>
  `/trpc/${procedure}?input=${encodeURIComponent(JSON.stringify(input))}`;

const [ROOM, DISK, VM] = [1, 2, 3].map((digit) => `00000000-0000-4000-8000-00000000000${digit}`);
const ofRoom = (metric: string) => `/v1/resource/room/${ROOM}/metric/${metric}/measures`;
const IMPORTED = `/v1/resource/generic/${DISK}/metric/size/measures`;

/** One for each two hours, up to the first start. */
const series = (count: number, valueAt: (step: number) => number) =>
  Array.from({ length: count }, (_, step) => ({ timestamp: hour((step - count) * 2), value: valueAt(step) }));

const METHODS = ["mean", "max", "count", "std", "95pct", "rate:mean"];

export async function fillMeasures(call: Call): Promise<Question[]> {
  const definition = [{ granularity: "6h", timespan: "30d" }, { granularity: "1d" }];
  await call("POST /v1/archive_policy", {
    name: "rolled",
    definition,
    aggregation_methods: METHODS,
    raw_retention: "2d",
  });
  await call("POST /v1/archive_policy_rule", {
    name: "rooms",
    metric_pattern: "room.*",
    archive_policy_name: "rolled",
  });
  const attributes = {
    label: { type: "string", max_length: 40 },
    floor: { type: "number", required: false },
    cooled: { type: "bool", required: false },
    built: { type: "datetime", required: false },
  };
  await call("POST /v1/resource_type", { name: "room", attributes });
  const metrics = { "room.heat": { unit: "°C" }, "room.energy": { unit: "J" }, exact: { archive_policy_name: "high" } };
  const room = {
    id: ROOM,
    project_id: "blue",
    label: "Grüne Halle 🌱",
    floor: 1.5,
    built: "1999-12-31T23:59:59.999999",
  };
  await call("POST /v1/resource/room", { ...room, started_at: hour(-200), metrics });
  await call(`PATCH /v1/resource/room/${ROOM}`, { label: "Hall", cooled: true });

  await call(
    `POST ${ofRoom("room.heat")}`,
    series(72, (step) => 20 + Math.sin(step)),
  );
  await call(
    `POST ${ofRoom("room.energy")}`,
    series(72, (step) => step * step),
  );
  const awkward = [0.1 + 0.2, -1e-300, 2 ** 53, 1.7e308, 0];
  await call(
    `POST ${ofRoom("exact")}`,
    awkward.map((value, step) => ({ timestamp: `2026-01-15T11:59:0${step}.000001`, value })),
  );

  return reading(
    "/v1/archive_policy",
    "/v1/archive_policy_rule",
    "/v1/resource_type/room",
    "/v1/resource/generic?details=true",
    `/v1/resource/room/${ROOM}/history`,
    "/v1/metric",
    ...METHODS.map((method) => `${ofRoom("room.heat")}?aggregation=${method}`),
    `${ofRoom("room.energy")}?aggregation=rate:mean`,
    `${ofRoom("exact")}?granularity=1&aggregation=max`,
  );
}

export async function fillSource(call: Call): Promise<Question[]> {
  const definition = [{ granularity: "6h", timespan: "30d" }, { granularity: "1d" }];
  await call("POST /v1/archive_policy", { name: "imported", definition, aggregation_methods: ["mean", "max"] });
  await call("POST /v1/resource/generic", { id: DISK, metrics: { size: { archive_policy_name: "imported" } } });
  await call(
    `POST ${IMPORTED}`,
    series(36, (step) => step),
  );
  return reading(IMPORTED, `${IMPORTED}?aggregation=max`);
}

/** A new measure, one that replaces another, an erasure, and a measure in a bucket that was imported. */
export async function leaveUnfolded(call: Call): Promise<void> {
  await call(
    `POST ${ofRoom("room.heat")}`,
    [hour(1), hour(-2)].map((timestamp) => ({ timestamp, value: 99 })),
  );
  await call(`DELETE ${ofRoom("room.energy")}?start=${hour(-12)}&stop=${hour(-6)}`);
  await call(`POST ${IMPORTED}`, [{ timestamp: hour(1), value: 1000 }]);
}

export async function fillAccess(call: Call, url: string) {
  const ann = { name: "ann", password: "of-no-worth-at-all" };
  await call("POST /trpc/users.create", { ...ann, role: "member", project: "blue" });
  await call("POST /trpc/users.create", { name: "agents", role: "service" });
  const tokenOf = async (user: string, expiresAt: number | null) =>
    (await call("POST /trpc/tokens.create", { user, name: "release", expiresAt })).result.data.secret;
  const [token, agentToken] = [await tokenOf("ann", micros(24)), await tokenOf("agents", null)];
  const headers = { "content-type": "application/json" };
  const signedIn = await fetch(`${url}/trpc/session.signIn`, { method: "POST", headers, body: JSON.stringify(ann) });
  const [cookie] = signedIn.headers.getSetCookie()[0].split(";");

  const charts = [{ title: "Heat", query: { by: "name", name: "room.heat", resources: { type: "room" } } }];
  const { id } = (await call("POST /trpc/dashboards.create", { name: "Rooms", charts })).result.data;
  const asAnn = [
    { authorization: basicAuth(ann.name, ann.password) },
    { authorization: `Bearer ${token}` },
    { cookie },
  ];
  const questions = [
    ...reading("/trpc/users.list", trpc("tokens.list", { user: "agents" }), trpc("dashboards.get", { id })),
    ...asAnn.map((headers) => ({ ask: "GET /trpc/session.current", headers })),
  ];
  return { questions, agentToken };
}

export async function fillAlarms(call: Call): Promise<Question[]> {
  const rule = { resource_type: "room", resource_id: ROOM, metric: "room.heat", aggregation_method: "mean" };
  const { alarm_id: id } = await call("POST /v2/alarms", {
    name: "too hot",
    type: "gnocchi_resources_threshold",
    gnocchi_resources_threshold_rule: { ...rule, granularity: 21_600, threshold: 30, comparison_operator: "gt" },
    enabled: false,
    alarm_actions: ["https://pager.invalid/hook?token=of-no-worth"],
    time_constraints: [{ name: "office", start: "0 8 * * 1-5", duration: 28_800, timezone: "Europe/Paris" }],
  });
  await call(`PUT /v2/alarms/${id}/state`, "ok");
  const event_rule = { event_type: "volume.*" };
  const onEvent = await call("POST /v2/alarms", {
    name: "a volume",
    type: "event",
    event_rule,
    alarm_actions: ["log://"],
  });
  await call("POST /v2/silences", { match: { alarm_id: id }, comment: "Works on the cooling", ends_at: hour(24) });
  await call("POST /v2/quotas", { project_id: "blue", quotas: [{ resource: "alarms", limit: 7 }] });
  const histories = [id, onEvent.alarm_id].map((alarm) => `/v2/alarms/${alarm}/history`);
  return reading("/v2/alarms", ...histories, "/v2/silences", "/v2/quotas?project_id=blue", "/v2/deliveries");
}

const PIPELINE = `sources:
  - {name: all, meters: ["*"], sinks: [kept]}
  - {name: cpu, meters: [cpu], sinks: [rates]}
sinks:
  - {name: kept, publishers: ["gnocchi://", "database://"]}
  - name: rates
    transformers: [{name: rate_of_change, parameters: {target: {name: cpu.rate, unit: ns/s, type: gauge}}}]
    publishers: ["database://", "witness://orzo:of-no-worth@outside"]
`;

const cpu = (hours: number, volume: number) => ({
  ...{ name: "cpu", type: "cumulative", unit: "ns", volume, timestamp: micros(hours), source: "release" },
  ...{
    resource_id: VM,
    user_id: "ann",
    project_id: "blue",
    resource_metadata: { display_name: "web", host: "compute-1" },
  },
});

/** Its rate needs what the transformer remembers of the sample before it. */
export const SPOOLED = cpu(3, 3600 * 22);

const NOTIFICATION = {
  message_id: "00000000-0000-4000-8000-0000000000aa",
  event_type: "volume.create.end",
  publisher_id: "volume.storage-1",
  timestamp: "2026-01-15 11:30:00",
  payload: {
    volume_id: "volume-1",
    tenant_id: "blue",
    user_id: "ann",
    size: 20,
    display_name: "logs",
    status: "available",
  },
};

export async function fillCollecting(call: Call) {
  await call("POST /trpc/pipelines.save", { kind: "samples", text: PIPELINE, version: 0 });
  await eventually(async () => {
    if (!JSON.stringify(await call(`GET ${trpc("pipelines.get", { kind: "samples" })}`)).includes("cpu.rate"))
      throw new Error("Not in force");
  });
  await call("POST /agent/v1/samples", { samples: [cpu(-2, 0), cpu(-1, 3600 * 2)] });
  await call("POST /v1/notifications", [NOTIFICATION, { event_type: "without a time" }]);

  const definition = {
    sample_type: "gauge",
    unit: "seat",
    value_attribute: "seats",
    url_path: "http://seats.invalid/",
  };
  const signing = { module: "witness", authentication_object: "Witness" };
  for (const name of ["seats", "paused"])
    await call("POST /trpc/pollsters.save", {
      definition: { ...definition, ...signing, name, authentication_parameters: `${name}-of-no-worth` },
    });
  await call("POST /trpc/pollsters.pause", { name: "paused", paused: true });

  const questions = reading(
    "/v2/samples",
    "/v2/meters/cpu/statistics",
    "/v2/events?q.field=all_tenants&q.value=True",
    `/v1/resource/generic/${VM}/metric/cpu/measures`,
    trpc("deadLetters.list", {}),
    ...["seats", "paused"].map((name) => trpc("pollsters.get", { name })),
  );
  questions.push({
    ask: `GET ${trpc("pipelines.get", { kind: "samples" })}`,
    only: ["text", "version", "savedBy", "savedAt"],
  });
  // The notification has a receipt, so it counts once.
  const laterQuestions = [
    { ask: "POST /v1/notifications", body: NOTIFICATION },
    ...reading(...["cpu", "cpu.rate", "volume.size"].map((meter) => `/v2/meters/${meter}/statistics`)),
  ];
  // The rate in the outbox, that of the spooled sample, and the secret of the pollster that is not paused.
  return { questions, laterQuestions, witnessed: 3 };
}
