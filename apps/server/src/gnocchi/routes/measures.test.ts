import { readdirSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { HOUR } from "@orzo/core";
import { expect, test } from "vitest";
import { metricdOn, settle } from "../../../../../packages/core/test/measures.ts";
import { gnocchiForTest, serve } from "../../../test/gnocchi.ts";

const BATCH = "POST /v1/batch/resources/metrics/measures";
const CPU = "/v1/resource/generic/vm/metric/cpu/measures";

const at = (clock, value) => ({ timestamp: `2026-01-15T${clock}`, value });

async function withVm() {
  const api = await gnocchiForTest();
  const metrics = { cpu: { archive_policy_name: "medium" } };
  const { body } = await api.call("POST /v1/resource/generic", { id: "vm", metrics });
  return { ...api, vm: body };
}

test("measures come back as floats, coarsest granularity first, in whole buckets", async () => {
  const { call, vm } = await withVm();
  expect(await call(`POST ${CPU}`, [at("10:00:10", 1), at("10:00:50", "2")])).toMatchObject({ status: 202, text: "" });
  await call("POST /v1/batch/metrics/measures", { [vm.metrics.cpu.toUpperCase()]: [at("11:59:00", 4)] });

  expect((await call(`GET ${CPU}?stop=2026-01-15T10:00:20&refresh=true`)).text).toBe(
    '[["2026-01-15T10:00:00+00:00", 3600.0, 1.5], ["2026-01-15T10:00:00+00:00", 60.0, 1.5]]',
  );
  expect(
    (await call(`GET /v1/metric/${vm.metrics.cpu}/measures?granularity=1m&aggregation=max&start=-5min`)).text,
  ).toBe('[["2026-01-15T11:59:00+00:00", 60.0, 4.0]]');
  expect((await call(`GET ${CPU}?granularity=42`)).status).toBe(404);
  expect((await call(`GET ${CPU}?aggregation=last`)).status).toBe(404);
  expect((await call("GET /v1/status")).body.storage).toEqual({
    summary: { metrics: 1, measures: 3 },
    measures_to_process: { [vm.metrics.cpu]: 3 },
  });
});

test("measures a microsecond apart are two measures", async () => {
  const { call } = await withVm();
  await call(`POST ${CPU}`, [at("10:00:00.000001", 1), at("10:00:00.000002", 2), at("11:00:00.000002+01:00", 5)]);
  expect((await call(`GET ${CPU}?granularity=60&aggregation=sum`)).body[0][2]).toBe(6);
});

test("a malformed measure refuses its whole request, is named, and is counted", async () => {
  const { call, core, vm } = await withVm();
  const cases = [
    ['{"timestamp": 1, "value": NaN}', 'expected a finite number, got "NaN"'],
    ['{"timestamp": 1, "value": 1e999}', "expected a finite number, got Infinity"],
    ['{"timestamp": 1, "value": null}', "expected a finite number, got null"],
    ['{"timestamp": 1, "value": ""}', 'expected a finite number, got ""'],
    ['{"value": 1}', "got nothing"],
    ['{"timestamp": "-1h", "value": 1}', "expected an absolute time, like the first"],
    ["[1, 1]", "must be a dictionary"],
  ];
  for (const [bad, problem] of cases) {
    const { status, body } = await call(BATCH, `{"vm": {"cpu": [${JSON.stringify(at("10:00:00", 1))}, ${bad}]}}`);
    expect([status, body.description]).toMatchObject([
      400,
      { cause: "Invalid input", metric: `${vm.id}/cpu`, position: 1, problem: expect.stringContaining(problem) },
    ]);
  }
  expect((await call(`GET ${CPU}`)).body).toEqual([]);
  expect(core.flow.counts().find(({ stage }) => stage === "v1 API")).toMatchObject({
    received: 2 * cases.length,
    passed: 0,
    refused: [{ reason: "malformed measure", count: 2 * cases.length }],
  });
});

test("a batch creates metrics only when asked to, and never resources", async () => {
  const { call, vm } = await withVm();
  const measures = [at("10:00:00", 1)];
  const batch = { vm: { cpu: measures, ram: { unit: "MB", archive_policy_name: "high", measures } } };
  expect((await call(BATCH, batch)).body.description).toBe(`Unknown metrics: ${vm.id}/ram`);
  expect((await call(`${BATCH}?create_metrics=true`, { ...batch, gone: { cpu: measures } })).body).toMatchObject({
    code: 400,
    description: { cause: "Unknown resources", detail: [{ original_resource_id: "gone" }] },
  });
  expect((await call(`GET ${CPU}`)).body).toEqual([]);

  const replies = await Promise.all([1, 2, 3].map(() => call(`${BATCH}?create_metrics=True`, batch)));
  expect(replies.map((reply) => reply.status)).toEqual([202, 202, 202]);
  expect((await call("GET /v1/resource/generic/vm/metric")).body).toMatchObject([
    { name: "cpu" },
    { name: "ram", unit: "MB", archive_policy: { name: "high" } },
  ]);
  expect((await call(BATCH, { [vm.id]: { cpu: measures } }, { user: "bob" })).status).toBe(403);
});

test("measures older than the roll-ups are said in the reply, and the others are kept", async () => {
  const { call, core, site, vm } = await withVm();
  await call(`POST ${CPU}`, [{ timestamp: "2025-12-01", value: 1 }, at("10:00:00", 1)]);
  const metricd = metricdOn(core);
  await settle(site, metricd);
  await settle(site, metricd, 2 * HOUR);

  expect(await call(`POST ${CPU}`, [{ timestamp: "2025-12-02", value: 1 }, at("11:00:00", 1)])).toMatchObject({
    status: 202,
    body: { accepted: 1, refused: [{ metric: vm.metrics.cpu, count: 1, accepted_from: "2026-01-08T00:00:00+00:00" }] },
  });
});

test("damage is named on reads and in the status", async () => {
  const { call, site } = await withVm();
  const files = () =>
    readdirSync(site.objectsFolder, { recursive: true, withFileTypes: true }).filter((it) => it.isFile());
  const before = files().map((file) => file.name);
  await call(`POST ${CPU}`, [at("10:00:00", 1)]);
  const object = files().find((file) => !before.includes(file.name));
  truncateSync(join(object.parentPath, object.name), 10);

  const restarted = await serve(await site.open());
  expect((await restarted(`GET ${CPU}`)).headers["orzo-damage"]).toContain(object.name);
  expect((await restarted("GET /v1/status")).body.damage).toMatchObject([
    { object: expect.stringContaining(object.name) },
  ]);
});
