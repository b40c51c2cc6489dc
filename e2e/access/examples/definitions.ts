// Policies, rules and resource types: everyone reads them, and no project changes them.
const shared = (name) => ({ effect: "shared", params: { name } });
const change = (name, body, headers) => ({ by: "admin", params: { name }, body, headers });
const definition = [{ granularity: 300, points: 20 }];

export const definitions = {
  "GET /v1/archive_policy": () => shared(),
  "POST /v1/archive_policy": (v) => change(null, { name: v.unused, definition }),
  "GET /v1/archive_policy/:name": (v) => shared(v.spare),
  "PATCH /v1/archive_policy/:name": (v) => change(v.spare, { definition }),
  "DELETE /v1/archive_policy/:name": (v) => change(v.spare),

  "GET /v1/archive_policy_rule": () => shared(),
  "POST /v1/archive_policy_rule": (v) =>
    change(null, { name: v.unused, metric_pattern: "x", archive_policy_name: "low" }),
  "GET /v1/archive_policy_rule/:name": (v) => shared(v.spare),
  "PATCH /v1/archive_policy_rule/:name": (v) => change(v.spare, { name: v.unused }),
  "DELETE /v1/archive_policy_rule/:name": (v) => change(v.spare),

  "GET /v1/resource": () => shared(),
  "GET /v1/resource_type": () => shared(),
  "POST /v1/resource_type": (v) => change(null, { name: v.unused }),
  "GET /v1/resource_type/:name": (v) => shared(v.spare),
  "PATCH /v1/resource_type/:name": (v) =>
    change(v.spare, [{ op: "add", path: "/attributes/on", value: { type: "bool", required: false } }], {
      "content-type": "application/json-patch+json",
    }),
  "DELETE /v1/resource_type/:name": (v) => change(v.spare),
  "POST /v1/influxdb/query": (v) => ({ by: "admin", query: { q: `CREATE DATABASE ${v.unused}` } }),
};
