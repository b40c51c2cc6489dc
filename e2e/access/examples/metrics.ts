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

  "metrics.list": () => ({ input: { search: "" } }),
  "metrics.get": (v) => ({ input: { id: v.metric } }),
  "metrics.ofThisHost": async (v) => {
    await v.asAdmin("POST /v1/resource_type", { name: "host" });
    await v.asOwner("POST /v1/resource/host", { id: hostname(), metrics: { [v.metricName]: {} } });
    return {};
  },
};
