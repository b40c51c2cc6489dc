import { hostname } from "node:os";

/** A metric has the same routes under its id, and under its resource and name. */
export const atBothAddresses = (method, suffix, example) => ({
  [`${method} /v1/metric/:metric${suffix}`]: example,
  [`${method} /v1/resource/:type/:resource/metric/:metric${suffix}`]: (v) => ({
    ...example(v),
    params: { metric: v.metricName },
  }),
});

export const metrics = {
  "GET /v1/metric": () => ({}),
  "POST /v1/metric": (v) => ({ body: { name: "more", resource_id: v.resource, archive_policy_name: "low" } }),
  ...atBothAddresses("GET", "", () => ({})),
  ...atBothAddresses("PATCH", "", (v) => ({ body: { archive_policy_name: v.spare, unit: "m" } })),
  ...atBothAddresses("DELETE", "", () => ({})),

  "metrics.list": (v) => [{ input: {} }, { input: { search: v.resource } }, { input: { resourceId: v.resource } }],
  "metrics.get": (v) => ({ input: { id: v.metric } }),
  "metrics.create": (v) => ({ input: { name: "more", resourceId: v.resource, policyName: "low" } }),
  "metrics.update": (v) => ({ input: { id: v.metric, unit: "m" } }),
  "metrics.move": (v) => ({ input: { id: v.metric, policyName: v.spare } }),
  "metrics.delete": (v) => ({ input: { id: v.metric } }),
  "measures.add": (v) => ({ input: { id: v.metric, measures: [[Date.parse(v.time) * 1000, 1]] } }),
  "measures.erase": (v) => ({ by: "admin", input: { id: v.metric, start: null, stop: null } }),
  "measures.erasures": (v) => ({ by: "admin", effect: "shared", input: { id: v.metric } }),
  "metrics.ofThisHost": async (v) => {
    await v.asAdmin("POST /v1/resource_type", { name: "host" });
    await v.asOwner("POST /v1/resource/host", { id: hostname(), metrics: { [v.metricName]: {} } });
    return {};
  },
};
