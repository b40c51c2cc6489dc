import { expect, test } from "vitest";
import { gnocchiForTest } from "../../../test/gnocchi.ts";

async function withMeasures() {
  const { call } = await gnocchiForTest();
  const { body } = await call("POST /v1/metric", { name: "load", archive_policy_name: "low" }, { user: "ann" });
  const path = `/v1/metric/${body.id}`;
  const measures = ["10:01", "10:06", "10:11"].map((time, value) => ({ timestamp: `2026-01-15T${time}`, value }));
  await call(`POST ${path}/measures`, measures);
  const values = async (granularity) =>
    (await call(`GET ${path}/measures?granularity=${granularity}`)).body.map(([, , value]) => value);
  return { call, path, values };
}

test("a metric moves to another policy with its measures, and takes a unit and a kind", async () => {
  const { call, path, values } = await withMeasures();
  const patch = (body, user = "ann") => call(`PATCH ${path}`, body, { user });
  expect((await patch({ archive_policy_name: "medium", unit: "B", kind: "delta" })).body).toMatchObject({
    archive_policy: { name: "medium" },
    unit: "B",
    kind: "delta",
    history_gaps: [],
  });
  expect([await values(60), await values(3600)]).toEqual([[0, 1, 2], [1]]);

  expect((await patch({ archive_policy_name: "nowhere", unit: "kB" })).status).toBe(400);
  expect((await patch({ archive_policy_name: "low", kind: "odd" })).status).toBe(400);
  expect((await patch({ unit: "kB" }, "bob")).status).toBe(403);
  expect((await patch({})).body).toMatchObject({ archive_policy: { name: "medium" }, unit: "B", kind: "delta" });
});

test("an administrator deletes a range of measures, and the record outlives the metric", async () => {
  const { call, path, values } = await withMeasures();
  const erase = async (query, user = "admin") => (await call(`DELETE ${path}/measures?${query}`, "", { user })).status;
  const range = "start=2026-01-15T10:05&stop=2026-01-15T10:10";
  for (const query of ["", "start=0", "all=false", `${range}&all=true`, "start=2&stop=1", "start=&stop="]) {
    expect(await erase(query), query).toBe(400);
  }
  expect(await erase(range, "ann")).toBe(403);
  expect(await erase(range)).toBe(204);
  expect(await values(300)).toEqual([0, 2]);
  expect(await erase("all=true")).toBe(204);
  expect(await values(300)).toEqual([]);

  await call(`DELETE ${path}`);
  const who = { erased_by: "admin", erased_at: "2026-01-15T12:00:00+00:00" };
  expect((await call(`GET ${path}/erasures`)).body).toEqual([
    { start: null, stop: null, ...who },
    { start: "2026-01-15T10:05:00+00:00", stop: "2026-01-15T10:10:00+00:00", ...who },
  ]);
  expect((await call(`GET ${path}/erasures`, undefined, { user: "ann" })).status).toBe(403);
});
