import { expect, test } from "vitest";
import { gnocchiForTest } from "../../../test/gnocchi.ts";

const VM = "7a0f5c1e-3b1d-4c8e-9f10-2d6b8a4e5c01";

/** A VM that was made at 12:00, with an hourly value of 8 then. */
async function withVm() {
  const { call, site } = await gnocchiForTest();
  await call("POST /v1/archive_policy", { name: "hourly", definition: [{ granularity: 3600, points: 100 }] });
  const metrics = { size: { archive_policy_name: "hourly" } };
  const { body } = await call("POST /v1/resource/generic", { id: VM, user_id: "ann", metrics });
  await call(`POST /v1/metric/${body.metrics.size}/measures`, [{ timestamp: "2026-01-15T12:00:00", value: 8 }]);
  return { call, site, metric: body.metrics.size };
}

const bySearch = (operations) => ({ operations, resource_type: "generic", search: {} });

test("spells groups of revisions as rating engines read them", async () => {
  const { call, site } = await withVm();
  site.now += 15 * 60e6;
  await call(`PATCH /v1/resource/generic/${VM}`, { user_id: "bob" });
  const path = "/v1/aggregates?use_history=true&groupby=user_id&groupby=revision_start";
  const group = (revision_start, user_id, value) => ({
    group: { revision_start, user_id },
    measures: { measures: { aggregated: [["2026-01-15T12:00:00+00:00", 3600, value]] } },
  });
  expect((await call(`POST ${path}`, bySearch("(aggregate max (metric size mean))"))).body).toEqual([
    group("2026-01-15T12:00:00+00:00", "ann", 2),
    group("2026-01-15T12:15:00+00:00", "bob", 6),
  ]);
});

test("adds the problem and its position to Gnocchi's words", async () => {
  const { call } = await withVm();
  expect((await call("POST /v1/aggregates", bySearch("(rolling sum x (metric size mean))"))).body.description).toEqual({
    cause: "Invalid input",
    reason: "'rolling' operation invalid for dictionary value @ data['operations']",
    detail: ["operations"],
    problem: "rolling expects a whole number, at least 1, found 'x'",
    position: { start: 13, end: 14 },
  });
});

test("finds the measures that pass a test", async () => {
  const { call, metric } = await withVm();
  const found = async (body) => (await call(`POST /v1/search/metric?metric_id=${metric}`, body)).body[metric].length;
  expect(await found({ "∧": [{ ">": 5 }, { "=": [{ "%": 2 }, 0] }] })).toBe(1);
  expect(await found({ "∨": [{ ">": 8 }, { "<": 8 }] })).toBe(0);
  expect(await found({ not: [{ ">": 8 }] })).toBe(1);
});

test("answers odd requests without failing", async () => {
  const { call, metric } = await withVm();
  const read = bySearch("(metric size mean)");
  const deep = (open, close) => `${open.repeat(50_000)}1${close.repeat(50_000)}`;
  const other = (await call("POST /v1/metric", { archive_policy_name: "hourly" })).body.id;
  const measures = `GET /v1/metric/${metric}/measures?granularity=3600`;
  for (const [line, body, status] of [
    ["POST /v1/aggregates", {}, 400],
    ["POST /v1/aggregates", [], 400],
    ["POST /v1/aggregates", `{"operations": ${deep("[", "]")}}`, 400],
    ["POST /v1/aggregates", { operations: "(metric size mean)" }, 400],
    ["POST /v1/aggregates", { ...read, search: undefined }, 400],
    ["POST /v1/aggregates", { ...read, search: null }, 400],
    ["POST /v1/aggregates", { ...read, resource_type: "nothing" }, 400],
    ["POST /v1/aggregates", bySearch("(aggregate sum 3)"), 400],
    ["POST /v1/aggregates", bySearch("(metric [z-a]*[ mean)"), 404],
    ["POST /v1/aggregates", bySearch("(metric size __proto__)"), 404],
    ["POST /v1/aggregates?start=2200-01-01&stop=1970-01-01", bySearch("(rateofchange (metric size mean))"), 200],
    ["POST /v1/aggregates?groupby=id&use_history=1&stop=2255-01-01", bySearch("(resample sum W (metric * mean))"), 200],
    ["POST /v1/aggregates?groupby=constructor", read, 400],
    ["POST /v1/aggregates?fill=1e999", read, 400],
    ["POST /v1/aggregates?needed_overlap=", read, 400],
    [`${measures}&resample=W&start=0&stop=0`, undefined, 200],
    [`${measures}&resample=Y&start=2026-01-20&stop=2255-01-01`, undefined, 200],
    [`${measures}&resample=0.000001`, undefined, 200],
    [`GET /v1/aggregation/metric?metric=${metric}&metric=${other}&reaggregation=last`, undefined, 400],
    [`GET /v1/aggregation/metric?metric=${metric}&metric=${other}&granularity=3600&resample=M&fill=0`, undefined, 200],
    ["GET /v1/aggregation/metric", undefined, 200],
    ["POST /v1/aggregation/metric", [null], 400],
    ["POST /v1/aggregation/resource/generic/metric/%00", {}, 400],
    ["POST /v1/search/metric?metric_id=x", { ">": 1 }, 400],
    [`POST /v1/search/metric?metric_id=${metric}`, { ">": [1] }, 400],
    [`POST /v1/search/metric?metric_id=${metric}`, deep('{"and":[', "]}"), 400],
  ]) {
    expect.soft((await call(line, body)).status, line).toBe(status);
  }
});
