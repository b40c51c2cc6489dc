import { HOUR } from "@orzo/core";
import { expect, test } from "vitest";
import { describeDialects, gnocchiForTest } from "../../../test/gnocchi.ts";

const VM = "/v1/resource/vm/web";

async function withVm(dialect = "sqlite") {
  const api = await gnocchiForTest(dialect);
  const attributes = { flavor: { type: "string", max_length: 5 }, built: { type: "datetime", required: false } };
  await api.call("POST /v1/resource_type", { name: "vm", attributes });
  const created = await api.call("POST /v1/resource/vm", { id: "web", flavor: "small", metrics: { cpu: {} } });
  return { ...api, created };
}

test("a resource shows its attributes under its own type, or with details", async () => {
  const { call, created } = await withVm();
  expect(created.headers.location).toBe(`http://localhost:80/v1/resource/vm/${created.body.id}`);
  expect(created.body).toMatchObject({ flavor: "small", built: null, started_at: "2026-01-15T12:00:00+00:00" });
  expect((await call(`PATCH ${VM}`, { built: 1.5 })).body.built).toBe("1970-01-01T00:00:01.500000+00:00");
  expect((await call("GET /v1/resource/generic/web")).body).not.toHaveProperty("flavor");
  expect((await call("GET /v1/resource/generic?attrs=flavor&attrs=type")).body).toEqual([{ type: "vm" }]);
  expect((await call("GET /v1/resource/generic?attrs=flavor&details=true")).body).toEqual([{ flavor: "small" }]);
  expect((await call(`GET /v1/resource/vm/${created.body.id}`, undefined, { user: "bob" })).status).toBe(404);
});

test("a body that doesn't fit the type is refused in Gnocchi's words", async () => {
  const { call } = await withVm();
  const reasonFor = async (body) => (await call("POST /v1/resource/vm", body)).body.description.reason;
  expect(await reasonFor({ id: "a" })).toBe("required key not provided @ data['flavor']");
  expect(await reasonFor({ id: "a", colour: 1 })).toBe("extra keys not allowed @ data['colour']");
  expect(await reasonFor({ id: "a", flavor: "x-large" })).toBe(
    "length of value must be at most 5 for dictionary value @ data['flavor']",
  );
  expect(await reasonFor({ id: "a/b", flavor: "s" })).toMatch(/^'\/' is not supported in resource id/);
  expect(await reasonFor({ id: "a", flavor: "s", metrics: { cpu: { unit: 1 } } })).toBe(
    "expected str for dictionary value @ data['metrics']['cpu']['unit']",
  );
});

test("of writers that hold the same ETag, one wins", async () => {
  const { call, created, site } = await withVm();
  const { etag, "last-modified": modified } = created.headers;
  expect((await call(`GET ${VM}`, undefined, { "if-none-match": etag })).status).toBe(304);
  expect((await call(`GET ${VM}`, undefined, { "if-modified-since": modified })).status).toBe(304);

  site.now += HOUR;
  const replies = await Promise.all(
    ["a", "b", "c"].map((flavor) => call(`PATCH ${VM}`, { flavor }, { "if-match": etag })),
  );
  expect(replies.map((reply) => reply.status).sort()).toEqual([200, 412, 412]);
  expect((await call(`GET ${VM}`, undefined, { "if-none-match": etag })).status).toBe(200);
  expect((await call(`DELETE ${VM}`, undefined, { "if-unmodified-since": modified })).status).toBe(412);
  expect((await call(`DELETE ${VM}`, undefined, { "if-match": "*" })).status).toBe(204);
});

test("following links gives every revision once, within the server's page limit", async () => {
  const { call } = await withVm();
  for (const flavor of ["a", "b", "c", "d", "e"]) await call(`PATCH ${VM}`, { flavor });
  const pages = [];
  for (let url = `${VM}/history?limit=100&sort=flavor:desc`; url; ) {
    const { body, headers } = await call(`GET ${url}`);
    pages.push(body.map((revision) => revision.flavor));
    url = /^<(.*)>; rel="next"$/.exec(headers.link)?.[1];
  }
  expect(pages).toEqual([["small", "e", "d"], ["c", "b", "a"], []]);
});

test("a JSON Patch makes an attribute optional or required, and says what it can't do", async () => {
  const { call } = await withVm();
  const patch = (path, value) =>
    call("PATCH /v1/resource_type/vm", [{ op: "add", path, value }], { "content-type": "application/json-patch+json" });
  await patch("/attributes/built", { type: "datetime", required: true, options: { fill: "2020-02-02" } });
  await patch("/attributes/flavor", { type: "string", required: false });
  expect((await call(`PATCH ${VM}`, { flavor: null })).body).toMatchObject({
    flavor: null,
    built: "2020-02-02T00:00:00+00:00",
  });
  expect((await call(`PATCH ${VM}`, { built: null })).status).toBe(400);

  expect((await patch("/name", { type: "bool" })).text).toContain("Only attributes can be modified");
  expect((await patch("/attributes/a", { type: "bool", min: 1 })).text).toContain("data[0]['value']['min']");
  expect((await patch("/attributes/a")).text).toContain("required key not provided");
  expect((await call("PATCH /v1/resource_type/vm", [])).status).toBe(415);
});

describeDialects("a resource's history", (dialect) => {
  test("ten identical updates at once make one revision", async () => {
    const { call } = await withVm(dialect);
    const replies = await Promise.all(Array.from({ length: 10 }, () => call(`PATCH ${VM}`, { flavor: "large" })));
    expect(replies.map((reply) => reply.status)).toEqual(Array(10).fill(200));
    expect((await call(`GET ${VM}/history`)).body.map((revision) => revision.flavor)).toEqual(["small", "large"]);
  });

  test("a measure that arrives after the resource has ended is stored, and changes nothing of it", async () => {
    const { call, site } = await withVm(dialect);
    await call(`PATCH ${VM}`, { ended_at: "2026-01-15T12:00:00Z" });
    const { body: history } = await call(`GET ${VM}/history`);
    site.now += HOUR;
    const batch = { web: { cpu: [{ timestamp: "2026-01-15T11:59:56Z", value: 7 }] } };
    expect((await call("POST /v1/batch/resources/metrics/measures?create_metrics=true", batch)).status).toBe(202);
    expect((await call(`GET ${VM}/metric/cpu/measures`)).body).toEqual([["2026-01-15T11:55:00+00:00", 300, 7]]);
    expect((await call(`GET ${VM}/history`)).body).toEqual(history);
    expect(history.at(-1).ended_at).toBe("2026-01-15T12:00:00+00:00");
  });
});
