import { expect, test } from "vitest";
import { describeDialects, gnocchiForTest } from "../../test/gnocchi.ts";

test("requests that no handler can take get HTTP's own statuses", async () => {
  const { call } = await gnocchiForTest();
  expect(await call("GET /v1/metric", undefined, { user: "" })).toMatchObject({
    status: 401,
    headers: { "www-authenticate": expect.stringContaining("Basic") },
  });
  expect(await call("PUT /v1/metric")).toMatchObject({ status: 405, headers: { allow: "GET, POST" } });
  expect((await call("GET /v1/metric", undefined, { accept: "text/html" })).status).toBe(406);
  expect((await call("POST /v1/metric", { name: "x".repeat(1 << 20) })).status).toBe(413);
  expect((await call("POST /v1/metric", {}, { "content-type": "text/plain" })).status).toBe(415);
  expect((await call("GET /v1/nothing", undefined, { accept: "*/*" })).text).toMatch(/^404 Not Found\n/);
});

test("a body with a byte order mark or in UTF-16 reads as the plain one; Latin-1 is refused", async () => {
  const { call } = await gnocchiForTest();
  const json = '{\r\n"name": "été"}';
  for (const encoding of ["utf8", "utf16le"]) {
    expect((await call("POST /v1/metric", Buffer.from(`\ufeff${json}`, encoding))).body.name).toBe("été");
  }
  expect((await call("POST /v1/metric", Buffer.from(json, "latin1"))).body.description.reason).toMatch("not UTF-8");
});

test("names that objects inherit are names like any other", async () => {
  const { call } = await gnocchiForTest();
  const attributes = { constructor: { type: "bool", required: false } };
  await call("POST /v1/resource_type", { name: "__proto__", attributes });
  const { text } = await call("POST /v1/resource/__proto__", '{"id": "a", "metrics": {"__proto__": {}}}');
  expect(text).toMatch(/"constructor": null, "metrics": \{"__proto__": "/);
  expect((await call("POST /v1/resource/generic", '{"id": "b", "__proto__": {"user_id": "u"}}')).status).toBe(400);
});

const ODD_VALUES = ['"\\u0000"', '"\\ud800"', '""', "1e999", "9e18", "-1", "null", "true", "[[]]", '{"__proto__": 1}'];
const ODD_TEXTS = ["%00", "%F0%9F%98%80", "__proto__", "9".repeat(400), "a@99999999999", "%0D%0A'%22"];

/** The JSON of `body`, once for each of its parts, with that part replaced by `odd`; and with each key replaced. */
function* corruptions(body, odd) {
  yield odd;
  if (typeof body !== "object") return;
  for (const key of Object.keys(body)) {
    const json = JSON.stringify(Object.assign(structuredClone(body), { [key]: "HERE" }));
    for (const part of corruptions(body[key], odd)) yield json.replace('"HERE"', () => part);
    if (odd.startsWith('"') && !Array.isArray(body)) yield JSON.stringify(body).replace(`"${key}":`, () => `${odd}:`);
  }
}

describeDialects("bad input", (dialect) => {
  test("no value anywhere in a body, path or query is a server error", async () => {
    const { call } = await gnocchiForTest(dialect);
    const measures = [{ timestamp: 1, value: 1 }];
    const definition = [{ granularity: 1, points: 2, timespan: 2 }];
    const fields = { user_id: "u", started_at: 1, ended_at: 2, size: 1, metrics: { m: { unit: "s" } } };
    const bodies = {
      "POST /v1/archive_policy": { name: "p", back_window: 1, raw_retention: 1, definition },
      "PATCH /v1/archive_policy/p": { back_window: 1, raw_retention: 1 },
      "POST /v1/archive_policy_rule": { name: "r", metric_pattern: "x", archive_policy_name: "p" },
      "PATCH /v1/archive_policy_rule/r": { name: "r" },
      "POST /v1/resource_type": { name: "t", attributes: { size: { type: "number", min: 0 } } },
      "POST /v1/resource/t": { id: "a", ...fields },
      "POST /v1/metric": { name: "n", unit: "s", archive_policy_name: "p", resource_id: "a" },
      "POST /v1/resource/t/a/metric": { o: { archive_policy_name: "p" } },
      "POST /v1/batch/resources/metrics/measures?create_metrics=1": { a: { q: { unit: "s", measures } } },
      "PATCH /v1/resource/t/a": fields,
    };
    const failures = [];
    const attempt = async (line, body) => (await call(line, body)).status >= 500 && failures.push([line, body]);
    for (const [line, body] of Object.entries(bodies)) {
      expect((await call(line, body)).status, line).toBeLessThan(300);
      for (const odd of ODD_VALUES) for (const text of corruptions(body, odd)) await attempt(line, text);
    }
    const paths = [
      ...["archive_policy/$", "archive_policy_rule/$", "resource_type/$", "metric/$", "resource/$", "resource/t/$"],
      ...["resource/t/a/metric/$", "resource/t/$/metric/m/measures", "status?details=$"],
      ...["id", "name", "user_id", "marker", "sort", "limit"].map((key) => `metric?${key}=$`),
      ...["marker", "sort", "attrs"].map((key) => `resource/t?history=true&${key}=$`),
      ...["start", "stop", "granularity", "aggregation"].map((key) => `resource/t/a/metric/m/measures?${key}=$`),
    ];
    for (const path of paths) {
      for (const odd of ODD_TEXTS) await attempt(`GET /v1/${path.replace("$", odd)}`);
    }
    expect(failures).toEqual([]);
  });
});
