import { expect, test } from "vitest";
import { gnocchiForTest } from "../../../test/gnocchi.ts";

test("a policy that was read can be posted again, raw retention and all", async () => {
  const { call } = await gnocchiForTest();
  const definition = [{ granularity: "1h", points: "48" }, { granularity: 86400 }];
  const made = await call("POST /v1/archive_policy/", { name: "é", definition, raw_retention: "3 days" });
  expect(made.headers.location).toMatch(/\/v1\/archive_policy\/%C3%A9$/);
  expect(made.body).toMatchObject({
    definition: [
      { granularity: "1:00:00", points: 48, timespan: "2 days, 0:00:00" },
      { granularity: "1 day, 0:00:00", points: null, timespan: null },
    ],
    raw_retention: "3 days, 0:00:00",
  });
  const copy = { ...made.body, name: "copy" };
  expect((await call("POST /v1/archive_policy", copy)).body).toEqual(copy);
  expect((await call("PATCH /v1/archive_policy/copy", { raw_retention: null, back_window: 2 })).body).toEqual({
    ...copy,
    raw_retention: undefined,
    back_window: 2,
  });
});

test("conflicts get Gnocchi's statuses", async () => {
  const { call } = await gnocchiForTest();
  const rule = { name: "disks", metric_pattern: "disk.*", archive_policy_name: "high" };
  expect((await call("POST /v1/archive_policy_rule", rule)).body).toEqual(rule);
  expect((await call("POST /v1/archive_policy_rule", rule)).status).toBe(409);
  expect((await call("PATCH /v1/archive_policy_rule/disks", { name: "default" })).status).toBe(400);
  expect((await call("DELETE /v1/archive_policy/high")).status).toBe(400);
  expect((await call("POST /v1/archive_policy", {}, { user: "ann" })).status).toBe(403);
});
