import { HOUR } from "@orzo/core";
import { expect, test } from "vitest";
import { gnocchiForTest } from "../../../test/gnocchi.ts";

const VM = "/v1/resource/vm/web";

async function withVm() {
  const api = await gnocchiForTest();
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
