// The v2 API and Ceilometer's commands on the built program.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { parseIsoTime } from "../packages/core/src/index.ts";
import { openDatabase } from "../packages/core/src/indexer/connect.ts";
import { archiveEvents, archiveSamples } from "../packages/core/src/samples/index.ts";
import { hasKeystone, passwordOf, startKeystone } from "./support/keystone.ts";
import { basicAuth, type Orzo, runOrzo, startOrzo } from "./support/orzo.ts";
import { orzoForTest } from "./support/vitest.ts";

const [VM, OTHER_VM] = ["00000000-0000-4000-8000-000000000001", "00000000-0000-4000-8000-000000000002"];
const [USER, PROJECT] = ["a".repeat(32), "b".repeat(32)];
const MEMBER = { name: "ann", role: "member", project: "red", password: passwordOf("ann") };

const SAMPLES = [
  [VM, "disk.read.bytes", 385334, "30T13:00:46"],
  [VM, "cpu", 1.2132e11, "30T13:00:47"],
  [VM, "cpu", 1.4295e11, "30T13:10:50"],
  [VM, "disk.read.bytes", 601438, "30T13:10:51"],
  [VM, "disk.read.bytes", 601438, "30T13:20:33"],
  [VM, "cpu", 1.4795e11, "30T13:20:34"],
  [VM, "cpu", 5.7848e11, "31T11:17:02"],
  [OTHER_VM, "cpu", 5.4863e11, "31T11:17:03"],
].map(([resource_id, name, volume, time], at) => ({
  ...{ resource_id, name, volume, type: "cumulative", unit: name === "cpu" ? "ns" : "B", source: "openstack" },
  ...{
    user_id: USER,
    project_id: PROJECT,
    timestamp: parseIsoTime(`2014-08-${time}`),
    message_id: `s${at}`,
    message_signature: "c0ffee",
  },
  resource_metadata: {
    vcpus: resource_id === VM ? 1 : 2,
    flavor: { name: "m1.tiny", extra: { on: true } },
    kernel: null,
  },
}));

const EVENTS = [1, 2].map((n) => ({
  ...{
    message_id: `e${n}`,
    event_type: "compute.instance.create.end",
    generated: parseIsoTime(`2014-08-30T13:00:0${n}`),
    raw: { n },
  },
  traits: [
    { name: "launched_at", type: "datetime", value: parseIsoTime("2014-08-30T13:00:00.25") },
    { name: "load", type: "float", value: n },
    { name: "vcpus", type: "int", value: n },
  ],
}));

let folder: string;
let orzo: Orzo;
let settings: Record<string, string | boolean>;

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "orzo-telemetry-"));
  settings = {
    "indexer.url": `sqlite://${folder}/archive.db`,
    "polling.enabled": false,
    "expiry.samples": "never",
    "expiry.events": "never",
  };
  const database = await openDatabase(settings["indexer.url"]);
  await database.transaction(async (tx) => {
    await archiveSamples(tx, SAMPLES, parseIsoTime("2014-09-01"));
    await archiveEvents(tx, EVENTS);
  });
  await database.close();
  orzo = await startOrzo({ settings, dataDir: folder });
  expect((await orzo.request("POST", "/trpc/users.create", MEMBER)).status).toBe(200);
}, 60_000);

afterAll(async () => {
  await orzo?.dispose();
  rmSync(folder, { recursive: true, force: true });
});

const get = async (path) => (await orzo.request("GET", `/v2/${path}`)).body;
const q = (field, op, value, type = "") =>
  new URLSearchParams({ "q.field": field, "q.op": op, "q.value": value, "q.type": type });
const idsAt = async (path) => (await get(path)).map((row) => row.id ?? row.message_id);
const posted = (more) => ({
  counter_name: "ram",
  counter_type: "gauge",
  counter_unit: "MB",
  counter_volume: 1,
  resource_id: "app",
  ...more,
});

/** Unlike fetch, it lets a GET have a body. */
function send(method, path, body, { name, password } = { name: "admin", password: orzo.password }) {
  const text = typeof body === "string" ? body : (JSON.stringify(body) ?? "");
  const headers = {
    authorization: basicAuth(name, password),
    "content-type": "application/json",
    "content-length": Buffer.byteLength(text),
  };
  return new Promise((resolve, reject) => {
    const answered = (reply) => json(reply).then((body) => resolve({ status: reply.statusCode, body }), reject);
    request(`${orzo.url}/v2/${path}`, { method, headers }, answered).on("error", reject).end(text);
  });
}

/** The cells of the table that a command prints. */
async function cells(...args) {
  const env = { ORZO_URL: orzo.url, ORZO_USER: "admin", ORZO_PASSWORD: orzo.password };
  const { stdout, stderr } = await runOrzo(args, { env });
  expect(stderr).toBe("");
  const lines = stdout.split("\n").filter((line) => line.startsWith("|"));
  return lines.map((line) =>
    line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}

test("samples, meters and resources have upstream's spelling", async () => {
  const owners = { resource_id: OTHER_VM, user_id: USER, project_id: PROJECT, source: "openstack" };
  const metadata = { vcpus: "2", "flavor.name": "m1.tiny", "flavor.extra:on": "True", kernel: "None" };
  const common = {
    ...owners,
    timestamp: "2014-08-31T11:17:03",
    recorded_at: "2014-09-01T00:00:00",
    message_signature: "c0ffee",
  };
  expect(await get("samples/s7")).toEqual({
    ...common,
    id: "s7",
    meter: "cpu",
    type: "cumulative",
    unit: "ns",
    volume: 5.4863e11,
    metadata,
  });
  expect(await get("meters/cpu?limit=1")).toEqual([
    {
      ...common,
      message_id: "s7",
      counter_name: "cpu",
      counter_type: "cumulative",
      counter_unit: "ns",
      counter_volume: 5.4863e11,
      resource_metadata: metadata,
    },
  ]);
  expect(await get(`meters?${q("resource", "eq", OTHER_VM)}`)).toEqual([
    { ...owners, name: "cpu", type: "cumulative", unit: "ns", meter_id: btoa(`${OTHER_VM}+cpu`) },
  ]);
  expect(await get("meters?unique=True&limit=1")).toMatchObject([{ name: "cpu", resource_id: null }]);
  expect(await get(`resources/${OTHER_VM}`)).toEqual({
    ...{ ...owners, metadata, first_sample_timestamp: common.timestamp, last_sample_timestamp: common.timestamp },
    links: [
      { rel: "self", href: `${orzo.url}/v2/resources/${OTHER_VM}` },
      { rel: "cpu", href: `${orzo.url}/v2/meters/cpu?q.field=resource_id&q.value=${OTHER_VM}` },
    ],
  });
  expect(await get(`resources?meter_links=0&${q("timestamp", "lt", "2014-08-31")}`)).toMatchObject([
    { resource_id: VM, last_sample_timestamp: "2014-08-30T13:20:34", links: [{ rel: "self" }] },
  ]);
  expect((await get("capabilities")).api).toMatchObject({
    "samples:query:complex": true,
    "statistics:aggregation:selectable:stddev": true,
  });
});

test("simple queries come in the URL or the body, and all their conditions hold", async () => {
  const bounds = `${q("timestamp", "gt", "2014-08-30T15:00:47+02:00")}&${q("timestamp", "le", "2014-08-30T13:20:34Z")}`;
  expect(await idsAt(`meters/cpu?${bounds}&${q("user", "eq", USER)}&${q("project", "", PROJECT)}`)).toEqual([
    "s5",
    "s2",
  ]);
  expect(await idsAt(`meters/cpu?${bounds}&${q("search_offset", "eq", "1")}`)).toEqual(["s5", "s2", "s1"]);
  expect(await idsAt("samples?q[0].field=metadata.vcpus&q[0].value=2")).toEqual(["s7"]);
  expect(await idsAt(`samples?${q("metadata.vcpus", "eq", "2", "string")}`)).toEqual([]);
  expect(
    await idsAt(
      `samples?limit=1&${q("resource_metadata.flavor.extra.on", "eq", "True", "boolean")}&${q("timestamp", "ge", "0001-01-01")}`,
    ),
  ).toEqual(["s7"]);
  const { body } = await send("GET", "samples", { q: [{ field: "meter", value: "disk.read.bytes" }], limit: 2 });
  expect(body.map((sample) => sample.id)).toEqual(["s4", "s3"]);
});

test("complex queries", async () => {
  const found = async (filter, orderby) => {
    const { body } = await send("POST", "query/samples", {
      filter: JSON.stringify(filter),
      orderby: JSON.stringify(orderby),
    });
    return body.map((sample) => sample.id);
  };
  const order = [{ counter_volume: "DESC" }, { timestamp: "asc" }];
  expect(await found({ "=~": { meter: "^disk\\..*s$" } }, order)).toEqual(["s3", "s4", "s0"]);
  expect(
    await found({ AND: [{ not: { in: { "metadata.vcpus": [1, 3] } } }, { "=>": { timestamp: "2014-08-31" } }] }),
  ).toEqual(["s7"]);
  const aroundOne = (op) => found({ and: [{ "<": { volume: 2e11 } }, { [op]: { volume: 1.2132e11 } }] }, order);
  expect(await Promise.all(["=", "!=", "<", "<=", ">", ">="].map(aroundOne))).toEqual([
    ["s1"],
    ["s5", "s2", "s3", "s4", "s0"],
    ["s3", "s4", "s0"],
    ["s1", "s3", "s4", "s0"],
    ["s5", "s2"],
    ["s5", "s2", "s1"],
  ]);
  expect((await send("POST", "query/samples", {})).body).toHaveLength(SAMPLES.length);
});

test("statistics", async () => {
  const [first, last] = ["2014-08-30T13:00:46", "2014-08-30T13:20:33"];
  expect(await get("meters/disk.read.bytes/statistics")).toEqual([
    {
      ...{ unit: "B", groupby: null, count: 3, sum: 1588210, avg: 1588210 / 3, min: 385334, max: 601438 },
      ...{
        period: 0,
        period_start: first,
        period_end: last,
        duration: 1187,
        duration_start: first,
        duration_end: last,
      },
    },
  ]);
  const aggregates = "aggregate.func=stddev&aggregate.func=cardinality&aggregate.param=resource_id&aggregate.func=max";
  const rows = await get(
    `meters/cpu/statistics?period=86400&groupby=project_id&${aggregates}&${q("timestamp", "ge", "2014-08-30")}`,
  );
  expect(rows).toHaveLength(2);
  expect(rows[1]).toEqual({
    ...{ unit: "ns", groupby: { project_id: PROJECT }, max: 5.7848e11 },
    ...{ period: 86400, period_start: "2014-08-31T00:00:00", period_end: "2014-09-01T00:00:00" },
    ...{ duration: 1, duration_start: "2014-08-31T11:17:02", duration_end: "2014-08-31T11:17:03" },
    aggregate: { stddev: expect.closeTo(1.4925e10, 1), "cardinality/resource_id": 2, max: 5.7848e11 },
  });
});

test("cardinality counts projects too", async () => {
  const rows = await get("meters/cpu/statistics?aggregate.func=cardinality&aggregate.param=project_id");
  expect(rows).toMatchObject([{ aggregate: { "cardinality/project_id": 1 } }]);
});

test("periods count from a start that lies centuries back", async () => {
  expect(
    await get(`meters/disk.read.bytes/statistics?period=3600&${q("timestamp", "ge", "0001-01-01")}`),
  ).toMatchObject([{ period_start: "2014-08-30T13:00:00", period_end: "2014-08-30T14:00:00", count: 3 }]);
});

test("events, their types and their traits", async () => {
  const traits = [
    { name: "launched_at", type: "datetime", value: "2014-08-30T13:00:00.250000" },
    { name: "load", type: "float", value: "2.0" },
    { name: "vcpus", type: "integer", value: "2" },
  ];
  const { event_type } = EVENTS[0];
  expect(await get("events/e2")).toEqual({
    message_id: "e2",
    event_type,
    generated: "2014-08-30T13:00:02",
    traits,
    raw: { n: 2 },
  });
  expect(await idsAt(`events?${q("vcpus", "gt", "1", "integer")}&${q("event_type", "eq", event_type)}`)).toEqual([
    "e2",
  ]);
  expect(await idsAt(`events?${q("end_timestamp", "le", "2014-08-30T13:00:01")}`)).toEqual(["e1"]);
  expect(await idsAt("events?sort=generated:desc&marker=e2")).toEqual(["e1"]);
  expect(await get("event_types")).toEqual([event_type]);
  expect(await get(`event_types/${event_type}/traits`)).toEqual(traits.map(({ name, type }) => ({ name, type })));
  expect(await get(`event_types/${event_type}/traits/vcpus`)).toMatchObject([{ value: "1" }, { value: "2" }]);
});

test("a member posts to their project, and reads only that", async () => {
  const { status, body } = await send(
    "POST",
    "meters/ram",
    [posted({ resource_metadata: { "user_metadata.stack": "s1" } })],
    MEMBER,
  );
  expect([status, body]).toMatchObject([201, [{ project_id: "red", user_id: "ann", source: "red:openstack" }]]);
  const stored = () => send("GET", `samples?${q("metadata.user_metadata.stack", "eq", "s1")}`, undefined, MEMBER);
  await expect.poll(stored).toMatchObject({ body: [{ id: body[0].message_id }] });
  expect((await send("GET", "meters", undefined, MEMBER)).body).toMatchObject([{ name: "ram" }]);

  const refusals = [
    [
      await send("POST", "meters/ram", [posted(), posted({ project_id: PROJECT })], MEMBER),
      400,
      "can not post samples to other projects",
    ],
    [
      await send("GET", `samples?${q("project", "eq", PROJECT)}`, undefined, MEMBER),
      401,
      `Not Authorized to access project ${PROJECT}`,
    ],
    [await send("GET", "samples/s7", undefined, MEMBER), 404, "Sample s7 Not Found"],
  ];
  for (const [reply, status, words] of refusals) {
    expect(reply).toEqual({
      status,
      body: { error_message: { faultcode: "Client", faultstring: expect.stringContaining(words), debuginfo: null } },
    });
  }
});

test("bad input is refused with its cause", async () => {
  const deep = (inner) => `${'{"not":'.repeat(5000)}${inner}${"}".repeat(5000)}`;
  const many = { or: Array.from({ length: 501 }, () => ({ "=": { volume: 1 } })) };
  for (const [line, body, words, status = 400] of [
    ["GET samples?limit=0", undefined, "Limit must be positive"],
    ["GET samples?limit=x", undefined, "Invalid input for field/attribute limit. Value: 'x'."],
    ["GET samples?colour=red", undefined, 'Unknown argument: "colour"'],
    [`GET samples?${q("colour", "eq", "red")}`, undefined, "unrecognized field in query"],
    [`GET samples?${q("user", "gt", "a")}`, undefined, "unimplemented operator for user"],
    [`GET samples?${q("user", "constructor", "a")}`, undefined, "Value should be one of"],
    [`GET samples?${q("timestamp", "gt", "noon")}`, undefined, "invalid timestamp format"],
    [
      `GET samples?${q("metadata.a", "eq", "x", "integer")}`,
      undefined,
      "Unable to convert the value x to the expected data type integer.",
    ],
    [`GET samples?${q("metadata.a", "eq", "x", "blob")}`, undefined, "The data type blob is not supported"],
    [`GET samples?${q("metadata.a..b", "eq", "x")}`, undefined, "A key to search by"],
    [`GET samples?${q("search_offset", "eq", "1")}`, undefined, "cannot be used without timestamp"],
    ["GET samples?q.field=user", undefined, "Mandatory field missing"],
    ["GET samples/%00", undefined, "Invalid value"],
    ["GET samples", "{", "Request is not in valid JSON format"],
    ["GET samples", { q: "user" }, "not a valid list"],
    ["GET meters/cpu/statistics?period=-1", undefined, "Period must be positive."],
    ["GET meters/cpu/statistics?period=10000000000000", undefined, "Invalid period"],
    ["GET meters/cpu/statistics?groupby=unit", undefined, "Invalid groupby fields"],
    ["GET meters/cpu/statistics?aggregate.func=cardinality", undefined, "Bad aggregate"],
    ["GET meters/cpu/statistics?aggregate.func=median", undefined, "Invalid aggregation function: median"],
    [`GET events?${q("event_type", "ne", "a")}`, undefined, "Only `eq' operator"],
    ["GET events?marker=none", undefined, "Invalid marker"],
    ["GET events/none", undefined, "Event none Not Found", 404],
    ["GET resources/none", undefined, "Resource none Not Found", 404],
    ["GET nothing", undefined, "no such route", 404],
    ["DELETE samples", undefined, "takes GET", 405],
    ["POST query/samples", { filter: "{" }, "Filter expression not valid"],
    ["POST query/samples", { filter: deep("1") }, "Filter expression not valid"],
    ["POST query/samples", { filter: many }, "at most 500 conditions"],
    ["POST query/samples", { filter: { "=": { volume: "much" } } }, "Invalid value"],
    ["POST query/samples", { filter: { "=~": { meter: "a|b" } } }, "but not |"],
    ["POST query/samples", { filter: { ">": { timestamp: "noon" } } }, "Failed to parse the timestamp value noon"],
    ["POST query/samples", { orderby: [{ timestamp: "up" }] }, "Order-by expression not valid"],
    ["POST query/samples", { orderby: [{ "metadata.a": "asc" }] }, "no field metadata.a"],
    ["GET samples", { q: Array(201).fill({ field: "user", value: "a" }) }, "at most 200 items"],
    ["GET samples", { q: "x".repeat(1 << 20) }, "over the limit", 413],
    ["POST meters/ram", {}, "Samples should be included"],
    ["POST meters/cpu", [posted()], "should be cpu"],
    ["POST meters/ram", [posted({ message_id: "mine" })], "The message_id must not be set"],
    ["POST meters/ram", [posted({ counter_type: "rate" })], "The counter type must be"],
    ["POST meters/ram", [posted({ counter_volume: "NaN" })], "finite number"],
    ["POST meters/ram", [posted({ counter_unit: undefined })], "counter_unit. Value: 'None'. Mandatory field missing."],
    ["POST meters/ram", [posted({ counter_unit: "\0" })], "field/attribute counter_unit"],
    ["POST meters/ram", [posted({ timestamp: "1960-01-01" })], "from 1970"],
    ["POST meters/ram", [posted({ resource_metadata: { a: "x".repeat(70_000) } })], "at most 65536 bytes"],
    ["POST meters/ram", `[{"resource_metadata": ${deep("1")}}]`, "nested"],
  ]) {
    const reply = await send(...line.split(" "), body);
    expect
      .soft([reply.status, reply.body.error_message?.faultstring], line)
      .toEqual([status, expect.stringContaining(words)]);
  }
});

describe("the commands", () => {
  test("meter-list", async () => {
    expect((await cells("meter-list")).slice(0, 3).map((row) => row[3])).toEqual(["Resource ID", VM, OTHER_VM]);
    expect(await cells("meter-list", "--query", `resource=${VM}`)).toEqual([
      ["Name", "Type", "Unit", "Resource ID", "User ID", "Project ID"],
      ["cpu", "cumulative", "ns", VM, USER, PROJECT],
      ["disk.read.bytes", "cumulative", "B", VM, USER, PROJECT],
    ]);
  });

  test("sample-list", async () => {
    expect((await cells("sample-list", "--meter", "cpu"))[1]).toEqual([
      OTHER_VM,
      "cpu",
      "cumulative",
      "548630000000.0",
      "ns",
      "2014-08-31T11:17:03",
    ]);
    const rows = await cells(
      "sample-list",
      "--meter",
      "cpu",
      "--query",
      `resource=${VM};timestamp>=2014-08-30T13:20;metadata.vcpus=integer::1`,
    );
    expect(rows.map((row) => row[5])).toEqual(["Timestamp", "2014-08-31T11:17:02", "2014-08-30T13:20:34"]);
  });

  test("query-samples", async () => {
    const filter = `{"and": \\\n[{"=":{"resource":"${VM}"}},{"or":[{"=":{"counter_name":"cpu"}}, \\\n{"=":{"counter_name":"disk.read.bytes"}}]}]}`;
    const [, ...rows] = await cells(
      "query-samples",
      "--filter",
      filter,
      "--orderby",
      '[{"timestamp":"asc"}]',
      "--limit",
      "6",
    );
    expect(rows.map((row) => [row[1], Number(row[3])])).toEqual(
      SAMPLES.slice(0, 6).map(({ name, volume }) => [name, volume]),
    );
  });

  test("statistics", async () => {
    const rows = await cells(
      "statistics",
      "-m",
      "cpu",
      "-p",
      "86400",
      "-g",
      "resource_id",
      "-a",
      "count",
      "-a",
      "cardinality<-user_id",
    );
    expect(rows.map((row) => row.slice(3, 6))).toEqual([
      ["Group By", "Count", "Cardinality/user_id"],
      [`{"resource_id":"${VM}"}`, "4", "1"],
      [`{"resource_id":"${OTHER_VM}"}`, "1", "1"],
    ]);
  });

  test("sample-create", async () => {
    const id = "00000000-0000-4000-8000-000000000003";
    const flags = `-r ${id} -m memory.usage --meter-type gauge --meter-unit MB --sample-volume 48 --user ann --password ${MEMBER.password}`;
    const { message_id, timestamp, ...shown } = Object.fromEntries(await cells("sample-create", ...flags.split(" ")));
    expect(shown).toEqual({
      ...{ Property: "Value", name: "memory.usage", project_id: "red", resource_id: id, resource_metadata: "{}" },
      ...{ source: "red:openstack", type: "gauge", unit: "MB", user_id: "ann", volume: "48.0" },
    });
    await expect.poll(() => get(`samples/${message_id}`)).toMatchObject({ volume: 48, timestamp });
  });

  test("a refusal is one line, without the credentials", async () => {
    const { code, stderr } = await runOrzo(["meter-list", "--url", orzo.url, "--token", "not-a-token"]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^orzo: [^\n]+ \(HTTP 401\)\n$/)]);
    expect(stderr).not.toContain("not-a-token");
  });

  test.skipIf(!hasKeystone)(
    "sign in to Keystone, and find Orzo in its catalog (python3-keystone)",
    async () => {
      const keystone = await startKeystone();
      onTestFinished(keystone.stop);
      const guarded = await orzoForTest({
        settings: { "auth.mode": "keystone", "keystone.url": keystone.url, "polling.enabled": false },
      });
      await keystone.addEndpoint("metering", guarded.url);
      const env = {
        OS_AUTH_URL: keystone.url,
        OS_USERNAME: "admin",
        OS_PASSWORD: passwordOf("admin"),
        OS_TENANT_NAME: "admin",
      };
      const flags = "--json -r vm -m fan --meter-type Gauge --meter-unit rpm --sample-volume 9";
      const { stdout } = await runOrzo(["sample-create", ...flags.split(" ")], { env });
      expect(JSON.parse(stdout)).toMatchObject({ meter: "fan", project_id: await keystone.idOf("project", "admin") });
    },
    120_000,
  );

  test("expire shows what a time to live would delete", async () => {
    const { stdout } = await runOrzo([
      "expire",
      "--data-dir",
      folder,
      "--set",
      `indexer.url=${settings["indexer.url"]}`,
    ]);
    expect(stdout).toMatch(/Taken before .*: 8 samples\.\nGenerated before .*: 2 events\.\nNothing was deleted/);
  });
});

test("a program imports the client from the package", () => {
  const program = `
    import { createClient, ClientError } from "orzo/client";
    const client = createClient(JSON.parse(process.argv[1]));
    const failure = await client.listMeters({ limit: -1 }).catch((error) => error instanceof ClientError && error.status);
    console.log((await client.listResources({ limit: 1 })).length, (await client.listEvents()).length, failure);`;
  const options = JSON.stringify({ url: orzo.url, user: "admin", password: orzo.password });
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", program, options], {
    cwd: join(import.meta.dirname, ".."),
  });
  expect(String(printed)).toBe("1 2 400\n");
});

test("metricd deletes samples and events after 30 days", async () => {
  await orzo.stop();
  const { password } = orzo;
  orzo = await startOrzo({
    dataDir: folder,
    password,
    settings: { "indexer.url": settings["indexer.url"], "polling.enabled": false },
  });
  await expect.poll(() => get("events")).toEqual([]);
  expect(await get(`meters?${q("resource", "eq", VM)}`)).toEqual([]);
}, 60_000);
