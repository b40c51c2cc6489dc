// Aodh's API on the built program, through Debian's client and by hand.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createClient } from "../../apps/server/src/client/client.ts";
import { mutate } from "../access/requests.ts";
import { hasPythonPackage, startDriver } from "../clients/driver.ts";
import { basicAuth, startOrzo } from "../support/orzo.ts";

const VM = "bb52e52b-1e42-4751-b3ac-45c52d83ba07";
const PROJECTS = { ann: "red", bob: "blue", cat: "green", dan: "grey" };

let orzo = null;
let metric = null;
const tokens = {};

async function call(who, line, body) {
  const [method, path] = line.split(" ");
  const headers = { "x-auth-token": tokens[who], accept: "application/json", "content-type": "application/json" };
  const reply = await fetch(orzo.url + path, { method, headers, body: JSON.stringify(body) });
  const text = await reply.text();
  return { status: reply.status, location: reply.headers.get("location"), body: text && JSON.parse(text) };
}

const eventAlarm = (name, more) => ({ name, type: "event", event_rule: { event_type: "a.b" }, ...more });
const create = async (who, ...alarm) => (await call(who, "POST /v2/alarms", eventAlarm(...alarm))).body;
const namesOf = ({ body }) => body.map(({ name }) => name);

beforeAll(async () => {
  orzo = await startOrzo({ settings: { "polling.enabled": false, "alarms.evaluation_interval": "1d" } });
  const asAdmin = { authorization: basicAuth("admin", orzo.password) };
  for (const [name, project] of Object.entries(PROJECTS)) {
    await mutate(orzo, "users.create", { name, project, role: "member", password: "a long password" }, asAdmin);
  }
  for (const user of ["admin", ...Object.keys(PROJECTS)]) {
    tokens[user] = (await mutate(orzo, "tokens.create", { user, name: "test" }, asAdmin)).data.secret;
  }
  const resource = { id: VM, project_id: "red", metrics: { cpu: { archive_policy_name: "low" } } };
  metric = (await call("ann", "POST /v1/resource/generic", resource)).body.metrics.cpu;
}, 60_000);
afterAll(() => orzo?.dispose());

describe.skipIf(!hasPythonPackage("aodhclient"))("Debian's aodh client (python3-aodhclient)", () => {
  const ends = [];
  let driver = null;
  beforeAll(() => {
    driver = startDriver("run_aodh.py", "", (end) => ends.push(end));
  });
  afterAll(() => Promise.all(ends.map((end) => end())));

  /** The line's words are split at spaces; those after it are taken whole. */
  function run(who, line, ...more) {
    const auth = ["--os-auth-type", "admin_token", "--os-endpoint", orzo.url, "--os-token", tokens[who]];
    return driver("aodh", { words: [...auth, ...line.split(" "), ...more] });
  }
  async function aodh(...command) {
    const { status, output, errors } = await run(...command, "-f", "json");
    expect(status, errors).toBe(0);
    return JSON.parse(output);
  }

  const ofMeasures = "--aggregation-method mean --granularity 300 --threshold 80";
  const leaf = (threshold) => ({
    ...{ type: "gnocchi_aggregation_by_metrics_threshold", metrics: [metric] },
    ...{ aggregation_method: "mean", granularity: 300, threshold },
  });
  const composite = (threshold) => JSON.stringify({ or: [leaf(1), { and: [leaf(2), leaf(threshold)] }] });
  const raised = () => ["--threshold 90.5", { threshold: 90.5 }];

  // For each type: the options that make one, and those that change it with what is then shown.
  test.each([
    ["threshold", () => `-m cpu_util --threshold 80 --statistic max --period 600 --query resource_id=${VM}`, raised],
    [
      "gnocchi_resources_threshold",
      () => `${ofMeasures} --metric cpu --resource-type generic --resource-id ${VM}`,
      raised,
    ],
    ["gnocchi_aggregation_by_metrics_threshold", () => `${ofMeasures} --metric ${metric}`, raised],
    [
      "gnocchi_aggregation_by_resources_threshold",
      () => `${ofMeasures} --metric cpu --resource-type generic --query {"=":{"id":"${VM}"}}`,
      raised,
    ],
    [
      "composite",
      () => `--composite-rule ${composite(3)}`,
      () => [`--composite-rule ${composite(77)}`, { composite_rule: expect.stringContaining("77") }],
    ],
    [
      "event",
      () => "--event-type compute.instance.* --query traits.state=string::error",
      () => ["--event-type image.*", { event_type: "image.*", query: "traits.state = error" }],
    ],
  ])(
    "creates, lists, updates and deletes a %s alarm, and reads its history",
    { timeout: 60_000 },
    async (type, options, change) => {
      const action = "https://me:secret@hooks.invalid/?id=1";
      const made = await aodh(
        "ann",
        `alarm create --name mine --type ${type} --alarm-action ${action} --severity critical ${options()} --time-constraint`,
        "name=nights;start=0 23 * * *;duration=3600;timezone=Europe/Paris",
      );
      const { alarm_id } = made;
      expect(made).toMatchObject({ type, project_id: "red", user_id: "ann", state: "insufficient data" });
      expect(await aodh("ann", `alarm list --filter type=${type}`)).toMatchObject([{ alarm_id, severity: "critical" }]);

      const [changes, shown] = change();
      const alarm_actions = [action.replace("secret", "****")];
      expect(await aodh("ann", `alarm update mine --enabled false ${changes}`)).toMatchObject({
        enabled: false,
        alarm_actions,
        ...shown,
      });
      const [changed, created] = await aodh("ann", `alarm-history show ${alarm_id}`);
      expect([created.type, changed.type]).toEqual(["creation", "rule change"]);
      expect(Object.keys(JSON.parse(changed.detail))).not.toContain("alarm_actions");

      expect((await run("ann", `alarm delete ${alarm_id}`)).status).toBe(0);
      expect(await run("ann", `alarm show ${alarm_id}`)).toMatchObject({
        status: 1,
        errors: expect.stringContaining("not found"),
      });
    },
  );

  test("sets states, searches, and hears of a quota", { timeout: 60_000 }, async () => {
    const { alarm_id } = await create("dan", "disk");
    expect(await aodh("dan", "alarm state set --name disk --state alarm")).toEqual({ state: "alarm" });
    expect(await aodh("dan", "alarm list --query", "state=alarm and enabled=true")).toMatchObject([{ alarm_id }]);
    expect(await aodh("dan", "alarm-history search --query", "type='state transition'")).toMatchObject([{ alarm_id }]);
    expect(JSON.stringify(await aodh("dan", "capabilities list"))).toContain("alarms:history:query:complex");

    const quota = { project_id: "grey", quotas: [{ resource: "alarms", limit: 1 }] };
    expect(await call("admin", "POST /v2/quotas", quota)).toMatchObject({ status: 201, body: quota });
    expect((await call("dan", "GET /v2/quotas")).body).toEqual(quota);
    expect((await run("dan", "alarm create --name more --type event")).errors).toMatch(/quota exceeded.*403/);
    expect((await call("admin", "DELETE /v2/quotas/grey")).status).toBe(204);
    expect(await create("dan", "more")).toMatchObject({ name: "more" });
  });
});

test("another project's alarms: an empty list, then 403", async () => {
  const { alarm_id } = await create("ann", "private");
  expect(await call("bob", "GET /v2/alarms")).toMatchObject({ status: 200, body: [] });
  for (const query of ["q.field=all_projects&q.op=eq&q.value=true", "all_projects=true"]) {
    expect((await call("bob", `GET /v2/alarms?${query}`)).status).toBe(403);
    expect(namesOf(await call("admin", `GET /v2/alarms?${query}`))).toContain("private");
  }
  expect((await call("bob", "GET /v2/alarms?q.field=all_projects&q.value=false")).body).toEqual([]);
  expect((await call("bob", "GET /v2/alarms?q.field=project_id&q.value=red")).status).toBe(401);
  for (const path of ["", "/state", "/history"]) {
    const { status, body } = await call("bob", `GET /v2/alarms/${alarm_id}${path}`);
    expect([status, body.error_message.faultstring]).toEqual([404, `Alarm ${alarm_id} not found`]);
  }
});

test("lists are filtered, sorted and paged", async () => {
  const b = await create("cat", "b", { severity: "critical" });
  await create("cat", "a", { severity: "moderate", enabled: "False" });
  await create("cat", "c");
  const list = async (query) => namesOf(await call("cat", `GET /v2/alarms?${query}`)).join("");
  expect(await list("sort=severity:desc")).toBe("bac");
  expect(await list("sort=name&limit=2")).toBe("ab");
  expect(await list(`sort=name&marker=${b.alarm_id}`)).toBe("c");
  expect(await list("q.field=enabled&q.value=False&q.field=timestamp&q.op=eq&q.op=gt&q.value=2020-01-01")).toBe("a");
  const query = [{ field: "severity", value: "critical" }];
  const client = createClient({ url: orzo.url, token: tokens.cat });
  expect(await client.listAlarms({ query })).toEqual([await client.getAlarm(b.alarm_id)]);
  const search = { filter: '{"not": {"=~": {"name": "^b"}}}', orderby: '[{"name": "desc"}]' };
  expect(namesOf(await call("cat", "POST /v2/query/alarms", search))).toEqual(["c", "a"]);
  for (const query of ["sort=name:up", "q.field=constructor&q.value=1", "limit=-1", "marker=none"]) {
    expect((await call("cat", `GET /v2/alarms?${query}`)).status, query).toBe(400);
  }
});

test("a POST says where the alarm is, and a PUT replaces all but its state and owner", async () => {
  const parts = [await create("ann", "one"), await create("ann", "two")];
  const combined = {
    name: "both",
    type: "combination",
    combination_rule: { alarm_ids: parts.map((it) => it.alarm_id) },
  };
  const more = { project_id: "red", state: "ok", ok_actions: ["log://"], description: null, event_rule: {} };
  const { status, location, body } = await call("admin", "POST /v2/alarms", { ...combined, ...more });
  expect([status, location]).toEqual([201, `${orzo.url}/v2/alarms/${body.alarm_id}`]);
  const expression_rule = { expression: `(* (metric ${metric} mean) 2)`, granularity: 300, threshold: 1 };
  const other = { name: "twice", type: "aggregates_threshold", aggregates_threshold_rule: expression_rule };
  const replaced = (await call("ann", `PUT /v2/alarms/${body.alarm_id}`, other)).body;
  expect(replaced).toMatchObject({ ...other, project_id: "red", state: "ok", ok_actions: [] });
  expect(replaced).not.toHaveProperty("combination_rule");
});

test.each([
  [{ name: null }, "field/attribute name. Value: 'None'. Mandatory field missing."],
  [{ type: "loadbalancer_member_health" }, "Value should be one of: threshold"],
  [{ type: "threshold" }, "threshold_rule must be set for threshold type alarm"],
  [{ threshold_rule: { threshold: 1 } }, "event_rule and threshold_rule cannot be set at the same time"],
  [{ colour: "red" }, "Unknown attribute for argument data: colour"],
  [{ repeat_actions: "often" }, "repeat_actions: "],
  [{ event_rule: { query: [{ field: "a", op: "like", value: "b" }] } }, "event_rule.query.0.op: "],
  [{ time_constraints: [{ name: "a", start: "soon", duration: 1 }] }, "time_constraints.0.start: "],
  [{ ok_actions: ["log://", "spam://x"] }, "ok_actions.1: Unsupported action spam://"],
  [{ alarm_actions: ["http://127.0.0.1/"] }, "alarm_actions.0: 127.0.0.1 is a loopback address"],
])("refuses an alarm with %j", async (fields, words) => {
  const { status, body } = await call("ann", "POST /v2/alarms", eventAlarm("bad", fields));
  expect([status, body.error_message.faultstring]).toEqual([400, expect.stringContaining(words)]);
});

test("a silence is made, listed and ended", async () => {
  const { alarm_id } = await create("ann", "noisy");
  const silence = { match: { alarm_id }, comment: "Moving hosts", ends_at: new Date(Date.now() + 3_600_000) };
  for (const ends_at of ["soon", "2020-01-01"]) {
    const { body } = await call("ann", "POST /v2/silences", { ...silence, ends_at });
    expect(body.error_message.faultstring).toMatch(/^ends_at: must be/);
  }
  const { status, body } = await call("ann", "POST /v2/silences", silence);
  expect([status, body]).toMatchObject([201, { match: { alarm_id }, project_id: "red", created_by: "ann" }]);
  await call("ann", `DELETE /v2/silences/${body.silence_id}`);
  const [ended] = (await call("ann", "GET /v2/silences")).body;
  expect(ended.ends_at < body.ends_at).toBe(true);
});
