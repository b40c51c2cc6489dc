import { expect, test } from "vitest";
import { gnocchiForTest } from "../../../test/gnocchi.ts";

const VM = "7a0f5c1e-3b1d-4c8e-9f10-2d6b8a4e5c01";

/** A VM with 2 vCPUs from 22:00 to 01:00 in UTC, around the new year, and a meter of no known kind. */
async function withVm() {
  const { call } = await gnocchiForTest();
  const life = { started_at: "2025-12-31T22:00", ended_at: "2026-01-01T01:00" };
  const metrics = { vcpus: { unit: "vcpu" }, "app:jobs": {} };
  await call("POST /v1/resource/generic", { id: VM, project_id: "=red", metrics, ...life });
  const measures = ["2025-12-31T22:00", "2025-12-31T23:00", "2026-01-01T00:00"].map((timestamp) => ({
    timestamp,
    value: 2,
  }));
  await call("POST /v1/batch/resources/metrics/measures", { [VM]: { vcpus: measures, "app:jobs": measures } });
  return call;
}

test("reads a period, and spells times, in the time zone", async () => {
  const call = await withVm();
  const { body } = await call("GET /v1/usage?metric=vcpus&month=2026-01&time_zone=Europe/Paris&split=day");
  const times = { covered_seconds: 7200, missing_seconds: 0, expired_seconds: 0, unmetered_seconds: 0 };
  const figures = { value: 4, ...times, marks: [] };
  const parts = [{ start: "2026-01-01T00:00:00+01:00", stop: "2026-01-02T00:00:00+01:00", ...figures }];
  const groups = [{ group: { project_id: "=red" }, resources: 1, ...figures, parts }];
  expect(body).toEqual({
    ...{ start: "2026-01-01T00:00:00+01:00", stop: "2026-02-01T00:00:00+01:00", until: "2026-01-15T13:00:00+01:00" },
    ...{ time_zone: "Europe/Paris", split: "day", groupby: ["project_id"], carry_forward_seconds: 3600, warnings: [] },
    metrics: [{ name: "vcpus", kind: "gauge", unit: "vcpu-hours", metric_unit: "vcpu", ...figures, parts, groups }],
  });

  for (const [start, expected] of [
    ["2025-12-31", "2025-12-31T00:00:00-03:30"],
    ["2025-12-31T12:00Z", "2025-12-31T08:30:00-03:30"],
    ["2025-12-31T12:00+01:00", "2025-12-31T07:30:00-03:30"],
    ["-1+day", "2026-01-14T08:30:00-03:30"],
  ]) {
    expect((await call(`GET /v1/usage?metric=vcpus&start=${start}&time_zone=America/St_Johns`)).body.start).toBe(
      expected,
    );
  }
});

test("answers CSV in which users' text stays text, with its warnings in a header", async () => {
  const call = await withVm();
  const path = "/v1/usage?metric=vcpus&metric=app:jobs&kind=app:jobs:delta&month=2025-12";
  const { headers, text } = await call(`GET ${path}`, undefined, { accept: "text/csv" });
  expect(headers["content-type"]).toBe("text/csv; charset=utf-8");
  const period = '"2025-12-01T00:00:00+00:00","2026-01-01T00:00:00+00:00"';
  expect(text.split("\r\n").slice(1)).toEqual([
    `"vcpus","gauge","'=red",${period},4,"vcpu-hours",7200,0,0,0,""`,
    `"app:jobs","delta","'=red",${period},4,,7200,0,0,0,""`,
    "",
  ]);
  const filtered = await call(`POST ${path}&format=csv`, { "=": { project_id: "blue" } });
  expect(filtered.text).toBe(`${text.split("\r\n")[0]}\r\n`);
  expect(String(filtered.headers["orzo-warning"])).toContain("No resource with vcpus");
});

test("spells an attribute that is a time as one", async () => {
  const { call } = await gnocchiForTest();
  const attributes = { launched_at: { type: "datetime", required: false } };
  await call("POST /v1/resource_type", { name: "vm", attributes });
  const vm = { started_at: "2026-01-01T00:00", metrics: { vcpus: {} } };
  await call("POST /v1/resource/vm", { ...vm, id: "a", launched_at: "2025-12-31T22:00" });
  await call("POST /v1/resource/vm", { ...vm, id: "b" });
  const path = "/v1/usage?metric=vcpus&month=2026-01&resource_type=vm&groupby=launched_at&time_zone=Europe/Paris";
  const { groups } = (await call(`GET ${path}`)).body.metrics[0];
  expect(groups.map(({ group }) => group.launched_at)).toEqual(["2025-12-31T23:00:00+01:00", null]);
  expect((await call(`GET ${path}&format=csv`)).text).toContain('"gauge","2025-12-31T23:00:00+01:00"');
});

test("refuses with the argument and the cause", async () => {
  const call = await withVm();
  for (const [query, reason] of [
    ["", "start: is required"],
    ["start=20260101", "start: must be a time from 1970"],
    ["start=2026-02-30", "start: must be a time from 1970"],
    ["start=2026-01-02&stop=2026-01-01", "stop: must be after start"],
    ["month=2026-13", "month: must be a year and a month"],
    ["month=2026-02", "month: is in the future"],
    ["month=2026-01&stop=now", "month: can't be given with start or stop"],
    ["month=2026-01&month=2025-12", "month: is given twice"],
    ["month=2026-01&group_by=id", "group_by: is not one of"],
    ["month=2026-01&groupby=flavor", "groupby: the resource type generic has no flavor"],
    ["month=2026-01&resource_type=ship", "resource_type: Resource type ship does not exist"],
    ["month=2026-01&split=week", "split: must be one of hour, day, month"],
    ["month=2026-01&time_zone=Paris", "time_zone: must name a time zone"],
    ["month=2026-01&format=xml", "format: must be json or csv"],
    ["month=2026-01&filter=colour=1", "filter: Resource type generic has no colour"],
    ["month=2026-01&kind=level", "kind: must be one of"],
    ["month=2026-01&kind=cpu:delta", "kind: names a metric that is not asked for"],
    ["month=2026-01&metric=app:jobs", "kind: it is not known whether app:jobs"],
  ]) {
    const { status, body } = await call(`GET /v1/usage?metric=vcpus&${query}`);
    const description = { detail: reason.split(":")[0], reason: expect.stringContaining(reason) };
    expect({ status, ...body }).toMatchObject({ status: 400, description });
  }
  expect((await call("GET /v1/usage?metric=vcpu&month=2026-01")).status).toBe(404);
});
